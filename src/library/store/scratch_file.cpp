#include "library/store/scratch_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/store/file_mark.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kScratchPrefix = ".earmark-scratch-";

/// A descriptor that holds the folder's lock, or -1 with the cause in errno.
int lock_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0 || flock(descriptor, LOCK_EX | LOCK_NB) == 0) return descriptor;
  close(descriptor);
  return -1;
}

void remove_locked(const fs::path& folder, int lock) {
  if (lock < 0) return;
  std::error_code ignored;  // the next sweep tries again
  fs::remove_all(folder, ignored);
  close(lock);
}

}  // namespace

ScratchFile::ScratchFile(const fs::path& like) {
  const fs::path place = fs::absolute(like).parent_path();
  std::error_code error;
  for (fs::directory_iterator at(place, error), end; !error && at != end; at.increment(error)) {
    if (at->path().filename().native().starts_with(kScratchPrefix))
      remove_locked(at->path(), lock_folder(at->path()));
  }
  // Until it is locked, another's sweep may take it.
  while (path_.empty()) {
    std::string folder = place / fmt::format("{}XXXXXX", kScratchPrefix);
    const bool made = mkdtemp(folder.data()) != nullptr;
    if (!made || ((lock_ = lock_folder(folder)) < 0 && errno != EWOULDBLOCK && errno != ENOENT))
      fail(Error::Kind::library, "{}: cannot make a temporary file there: {}", place.string(), cause(errno));
    if (lock_ >= 0 && FileMark::of(folder) != FileMark()) {
      path_ = folder / like.filename();
    } else {
      remove_locked(folder, lock_);
    }
  }
}

ScratchFile::~ScratchFile() { remove_locked(fs::path(path_).parent_path(), lock_); }

void ScratchFile::rename(const fs::path& to) const {
  const Owned<DIR, closedir> folder(opendir(fs::absolute(to).parent_path().c_str()));
  // Some network file systems cannot sync a folder, and say so with EINVAL.
  if (!folder || std::rename(path_.c_str(), to.c_str()) != 0 ||
      (fsync(dirfd(folder.get())) != 0 && errno != EINVAL))
    fail(Error::Kind::library, "{}: {}", to.string(), cause(errno));
}

}  // namespace earmark
