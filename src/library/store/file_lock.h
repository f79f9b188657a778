#pragma once

#include <cstdint>
#include <stop_token>
#include <string>

namespace earmark {

/// A numbered lock among all who write to one SQLite file, in any process or thread. The system lets go of it
/// when its holder dies. It lies on the write-ahead log, where SQLite has no locks that closing could drop.
class FileLock {
 public:
  /// Not yet held. The log must exist for as long as this does, which an open connection ensures.
  FileLock(const std::string& log, int64_t number);
  FileLock(FileLock&& other) noexcept;
  FileLock& operator=(FileLock&&) = delete;
  ~FileLock();

  bool try_take();
  /// Returns false if it is still another's after so long.
  bool take(double seconds, const std::stop_token& stop = {});
  void release();

 private:
  bool set(short kind);

  int descriptor_;
  int64_t number_;
};

}  // namespace earmark
