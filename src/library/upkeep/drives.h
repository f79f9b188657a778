#pragma once

#include <filesystem>
#include <map>
#include <string>

namespace earmark {

/// Tells which drive holds a folder. It asks the system once for each folder, and is for one thread.
class Drives {
 public:
  /// As the column `files.mount` has it: the mount point, two slashes, and a checksum of what is mounted
  /// there. Empty if the system cannot tell.
  const std::string& of(const std::filesystem::path& folder);

 private:
  std::map<std::string, std::string> known_;
};

/// The mount point in what `Drives::of` gives. Earlier releases stored nothing more.
inline std::string mount_point_in(const std::string& drive) { return drive.substr(0, drive.rfind("//")); }

}  // namespace earmark
