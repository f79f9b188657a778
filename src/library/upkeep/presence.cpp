#include "library/upkeep/presence.h"

#include <sys/stat.h>

namespace earmark {
namespace {

namespace fs = std::filesystem;

std::optional<dev_t> device_of(const fs::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? std::optional(status.st_dev) : std::nullopt;
}

}  // namespace

fs::path mount_point(const fs::path& folder) {
  const std::optional<dev_t> device = device_of(folder);
  fs::path top = folder;
  while (top.has_relative_path() && device_of(top.parent_path()) == device) top = top.parent_path();
  return top;
}

bool is_missing(const fs::path& file) {
  std::error_code ignored;
  return fs::status(file, ignored).type() == fs::file_type::not_found;
}

Presence presence_of(const FileRow& file) {
  std::error_code error;
  if (!is_missing(file.file_path())) return Presence::present;
  if (!device_of(file.mount) || mount_point(file.mount) != file.mount) return Presence::drive_away;
  return fs::is_empty(file.root, error) || error ? Presence::folder_away : Presence::gone;
}

}  // namespace earmark
