#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <string>
#include <utility>

namespace earmark {

/// What tells one state of a file from another, without opening it.
struct FileMark {
  static FileMark of(const std::string& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 ? from(status) : FileMark();
  }
  static FileMark of_descriptor(int descriptor) {
    struct stat status {};
    return fstat(descriptor, &status) == 0 ? from(status) : FileMark();
  }

  std::pair<uint64_t, uint64_t> inode;  ///< with its device; zeros if it is missing
  int64_t size = 0;
  int64_t modified = 0;  ///< nanoseconds since 1970

  bool operator==(const FileMark&) const = default;

  static FileMark from(const struct stat& status) {
    // Unsigned, as a file may bear any date.
    const uint64_t modified = static_cast<uint64_t>(status.st_mtim.tv_sec) * 1'000'000'000 +
                              static_cast<uint64_t>(status.st_mtim.tv_nsec);
    return {{status.st_dev, status.st_ino}, status.st_size, static_cast<int64_t>(modified)};
  }
};

}  // namespace earmark
