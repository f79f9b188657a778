#include "library/upkeep/presence.h"

namespace earmark {

namespace fs = std::filesystem;

bool is_missing(const fs::path& file) {
  std::error_code ignored;
  return fs::status(file, ignored).type() == fs::file_type::not_found;
}

fs::path what_remains(fs::path path) {
  std::error_code ignored;
  while (path.has_relative_path() && fs::symlink_status(path, ignored).type() == fs::file_type::not_found)
    path = path.parent_path();
  return path;
}

Presence presence_of(const FileRow& file, Drives& drives) {
  if (!is_missing(file.file_path())) return Presence::present;
  const fs::path remains = what_remains(file.file_path());
  if (is_missing(remains)) return Presence::link_broken;
  const bool noted = file.mount != mount_point_in(file.mount);
  const std::string drive = noted ? drives.of(remains) : mount_point_in(drives.of(file.mount));
  if (drive.empty() || drive != file.mount) return Presence::drive_away;
  if (std::error_code error; fs::is_empty(file.root, error) || error) return Presence::folder_away;
  return noted ? Presence::gone : Presence::seems_gone;
}

}  // namespace earmark
