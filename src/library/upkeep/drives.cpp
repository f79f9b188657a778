#include "library/upkeep/drives.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <mntent.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>

#include <array>
#include <climits>

#include "core/base/owned.h"
#include "library/store/seal.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

/// What tells a file system from others, as lastingly as can be. Its UUID is best, since the id that statvfs
/// gives for FAT or XFS is only the number of the socket. A network's has neither, but has an address.
std::string volume_at(const fs::path& mount_point, dev_t device) {
  std::error_code error;
  for (fs::directory_iterator at("/dev/disk/by-uuid", error), end; !error && at != end; at.increment(error)) {
    if (struct stat disk{}; stat(at->path().c_str(), &disk) == 0 && disk.st_rdev == device)
      return at->path().filename();
  }
  if (struct statvfs volume{}; statvfs(mount_point.c_str(), &volume) == 0 && volume.f_fsid != 0)
    return std::to_string(volume.f_fsid);
  const Owned<FILE, endmntent> mounts(setmntent("/proc/self/mounts", "re"));
  std::string source;
  std::array<char, size_t{4} * PATH_MAX> line{};
  for (mntent each{}; mounts && getmntent_r(mounts.get(), &each, line.data(), line.size()) != nullptr;) {
    if (mount_point == each.mnt_dir) source = each.mnt_fsname;  // the last hides the others
  }
  return source;
}

}  // namespace

const std::string& Drives::of(const fs::path& folder) {
  const auto [entry, is_new] = known_.try_emplace(folder);
  std::string& drive = entry->second;
  if (!is_new) return drive;
  std::error_code error;
  const fs::path real = fs::canonical(folder, error);
  struct statx here {};
  struct stat above {};
  if (error || statx(AT_FDCWD, real.c_str(), 0, STATX_INO, &here) != 0 ||
      stat(real.parent_path().c_str(), &above) != 0)
    return drive;
  // A bind mount may be of the same device, and a subvolume is another device without being mounted.
  const dev_t device = makedev(here.stx_dev_major, here.stx_dev_minor);
  if (real.has_relative_path() && (here.stx_attributes & STATX_ATTR_MOUNT_ROOT) == 0 &&
      above.st_dev == device)
    return drive = of(real.parent_path());
  const int64_t identity = seal_of(volume_at(real, device), static_cast<int64_t>(here.stx_ino));
  return drive = fmt::format("{}//{:016x}", real.native(), static_cast<uint64_t>(identity));
}

}  // namespace earmark
