#include "library/collection.h"

#include "support/fail.h"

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

Song song_of(Store& store, const FileRow& file) {
  const std::optional<SongRow> song = store.catalogue().song(file.song);
  if (!song) fail_damaged(store.path(), fmt::format("the song of {} is missing", file.path));
  return {file.id, file.path, file.title, file.artist, static_cast<double>(song->milliseconds) / 1000};
}

std::filesystem::path library_path(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  if (path.empty()) fail(Error::Kind::input, "an empty path names no file");
  std::error_code error;
  const fs::path whole = fs::absolute(path);
  const bool folder = fs::is_directory(whole, error);
  const fs::path resolved = fs::weakly_canonical(folder ? whole : whole.parent_path(), error);
  if (error) return whole.lexically_normal();
  return folder ? resolved : (resolved / whole.filename()).lexically_normal();
}

}  // namespace earmark
