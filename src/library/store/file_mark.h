#pragma once

#include <sys/stat.h>

#include <array>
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
  std::array<int64_t, 3> size_and_time{};

  bool operator==(const FileMark&) const = default;

 private:
  static FileMark from(const struct stat& status) {
    return {{status.st_dev, status.st_ino}, {status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec}};
  }
};

}  // namespace earmark
