#include "library/upkeep/relocate.h"

#include <algorithm>

#include "core/base/fail.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

bool lies_in(const std::string& path, const std::string& folder) {
  return path == folder || path.starts_with(folder.ends_with('/') ? folder : folder + '/');
}

std::string without_last_slash(std::string path) {
  if (path.ends_with('/')) path.pop_back();
  return path;
}

}  // namespace

std::vector<Added> relocate_path(Ledger& ledger, const std::filesystem::path& from,
                                 const std::filesystem::path& to) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  Transaction transaction = ledger.write();
  Catalogue catalogue = ledger.catalogue();
  auto [spelling, files] = files_named(ledger, from);
  if (files.empty()) fail(Error::Kind::input, "{}: not in the library", from.string());
  const std::string old_top = without_last_slash(spelling);
  const std::string new_top = without_last_slash(library_path(to));
  const fs::path new_folder =
      fs::is_directory(to, ignored) ? library_path(to) : library_path(to).parent_path();
  // So that no file takes a path that another has yet to leave.
  const auto length = [](const FileRow& file) { return file.path.size(); };
  std::ranges::stable_sort(files, {}, length);
  if (new_top.size() > old_top.size()) std::ranges::reverse(files);

  std::vector<Added> moved;
  Drives drives;
  for (FileRow& file : files) {
    file.path.replace(0, old_top.size(), new_top);
    if (lies_in(file.root, old_top)) file.root.replace(0, old_top.size(), new_top);
    if (!lies_in(file.path, file.root)) file.root = new_folder;
    const bool there = fs::is_regular_file(file.file_path(), ignored);
    file.mount = drives.of(what_remains(fs::path(file.file_path()).parent_path()));
    if (const auto other = catalogue.file_at(file.path); other && other->song != file.song)
      fail(Error::Kind::input, "{}: the library has other sound at this path, so nothing was moved",
           file.file_path());
    catalogue.put_file(file);
    moved.push_back(
        {file.file_path(), Added::Status::moved, "", there ? "" : file.file_path() + ": no file is there"});
  }
  if (std::ranges::none_of(moved, [](const Added& added) { return added.warning.empty(); }))
    fail(Error::Kind::input, "{}: none of the files of {} is there, so nothing was moved", to.string(),
         from.string());
  transaction.commit();
  std::sort(moved.begin(), moved.end(),
            [](const Added& one, const Added& other) { return one.path < other.path; });
  const auto same_file = [](const Added& one, const Added& other) { return one.path == other.path; };
  moved.erase(std::unique(moved.begin(), moved.end(), same_file), moved.end());
  return moved;
}

}  // namespace earmark
