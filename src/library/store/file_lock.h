#pragma once

#include <cstdint>
#include <stop_token>
#include <string>

namespace earmark {

/// A numbered lock among all who write to one SQLite file, in any process or thread. The system lets go of it
/// when its holder dies. It lies on the write-ahead log, where SQLite has no locks that closing could drop.
class FileLock {
 public:
  /// One that anyone can take, for a file that has no log. SQLite's own locks are enough there.
  FileLock() = default;
  /// Not yet held. The log must exist for as long as this does, which an open connection ensures.
  FileLock(std::string log, int64_t number);
  FileLock(FileLock&& other) noexcept;
  FileLock& operator=(FileLock&&) = delete;
  ~FileLock();

  /// Returns false if it is another's. Throws if the system cannot lock it.
  bool try_take();
  /// Returns false if it is still another's after so long.
  bool take(double seconds, const std::stop_token& stop = {});
  void release();

 private:
  [[nodiscard]] bool set(short kind) const;
  [[noreturn]] void refuse() const;

  std::string log_;
  int descriptor_ = -1;
  int64_t number_ = 0;
};

}  // namespace earmark
