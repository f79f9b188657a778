#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "library/songs.h"
#include "search/vote.h"

namespace earmark {

/// One thread's means of searching a library.
struct Session {
  explicit Session(const std::filesystem::path& path)
      : store(path, Store::Access::read), index(store), voter(index) {}

  /// Fixes what the session sees for as long as it lives.
  class Snapshot {
   public:
    explicit Snapshot(Session& session) : transaction_(session.store.read()) { session.index.refresh(); }

   private:
    Transaction transaction_;
  };

  Store store;
  Index index;
  Voter voter;
};

/// An open library, which lends each thread a session of its own. It is thread-safe.
class Collection {
 public:
  /// Returns its session to the collection when it ends.
  class Loan {
   public:
    Loan(Collection& owner, std::unique_ptr<Session> session) : owner_(owner), session_(std::move(session)) {}
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan();

    Session& operator*() const { return *session_; }
    Session* operator->() const { return session_.get(); }

   private:
    Collection& owner_;
    std::unique_ptr<Session> session_;
  };

  /// The library must exist.
  explicit Collection(std::filesystem::path path);

  Loan borrow();

  /// See Catalogue::each_file.
  void each_song(std::string_view filter, int64_t skip, int64_t limit,
                 const std::function<void(const Song&)>& visit);
  std::optional<Song> song(int64_t id);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Session>> idle_;
};

}  // namespace earmark
