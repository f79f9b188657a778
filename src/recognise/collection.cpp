#include "recognise/collection.h"

namespace earmark {

Collection::Loan::~Loan() {
  const std::lock_guard lock(owner_.mutex_);
  owner_.idle_.push_back(std::move(session_));
}

Collection::Collection(std::filesystem::path path) : path_(std::move(path)) {
  idle_.push_back(std::make_unique<Session>(path_));
  path_ = std::filesystem::absolute(path_);  // the program may change its folder
}

Collection::Loan Collection::borrow() {
  std::unique_ptr<Session> session;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    session = std::move(idle_.back());
    idle_.pop_back();
  }
  return {*this, session ? std::move(session) : std::make_unique<Session>(path_)};
}

void Collection::each_song(std::string_view filter, int64_t skip, int64_t limit,
                           const std::function<void(const Song&)>& visit) {
  const Loan session = borrow();
  const Transaction snapshot = session->store.read();
  session->store.catalogue().each_file(filter, skip, limit,
                                       [&](const FileRow& file) { visit(song_of(session->store, file)); });
}

std::optional<Song> Collection::song(int64_t id) {
  const Loan session = borrow();
  const Transaction snapshot = session->store.read();
  const std::optional<FileRow> file = session->store.catalogue().file(id);
  return file ? std::optional(song_of(session->store, *file)) : std::nullopt;
}

}  // namespace earmark
