#include "library/audio/exclusions.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>

#include "core/base/fail.h"
#include "library/audio/byte_source.h"
#include "library/support/encoding.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostIgnoreBytes = 1 << 20;

/// In any letter case. Folders of desktops, Windows, macOS, NAS boxes and file synchronisers.
constexpr auto kSystemFolders = std::to_array<const char*>({".trash",
                                                            ".trash-*",
                                                            ".trashes",
                                                            ".trashed-*",
                                                            "$recycle.bin",
                                                            "recycler",
                                                            "system volume information",
                                                            "found.[0-9][0-9][0-9]",
                                                            "lost+found",
                                                            ".appledouble",
                                                            "__macosx",
                                                            ".spotlight-v100",
                                                            ".fseventsd",
                                                            ".temporaryitems",
                                                            ".documentrevisions-v100",
                                                            "network trash folder",
                                                            "#recycle",
                                                            "#snapshot",
                                                            "@eadir",
                                                            "@recycle",
                                                            "@recently-snapshot",
                                                            ".@__thumb",
                                                            ".recycle",
                                                            ".snapshot",
                                                            ".snapshots",
                                                            ".zfs",
                                                            ".stversions",
                                                            ".dropbox.cache",
                                                            ".git"});

bool is_system(const std::string& name, bool is_folder) {
  if (!is_folder) return name.starts_with("._") || name.starts_with(".trashed-");  // of macOS and of Android
  return std::ranges::any_of(
      kSystemFolders, [&](const char* known) { return fnmatch(known, name.c_str(), FNM_CASEFOLD) == 0; });
}

void split_into(std::vector<std::string>& names, std::string_view path) {
  while (!path.empty()) {
    const size_t end = std::min(path.find('/'), path.size());
    if (end > 0 && path.substr(0, end) != ".") names.emplace_back(path.substr(0, end));
    path.remove_prefix(std::min(end + 1, path.size()));
  }
}

/// "**" stands for any number of names. Only the last one met is ever tried again, which bounds the time.
bool fits(std::span<const std::string> pattern, std::span<const std::string> names) {
  size_t at = 0;
  std::optional<std::pair<size_t, size_t>> retry;
  for (size_t i = 0; i < names.size();) {
    if (at < pattern.size() && pattern[at] == "**") {
      retry.emplace(++at, i);
    } else if (at < pattern.size() &&
               (pattern[at] == names[i] || fnmatch(pattern[at].c_str(), names[i].c_str(), 0) == 0)) {
      ++at;
      ++i;
    } else if (retry) {
      at = retry->first;
      i = ++retry->second;
    } else {
      return false;
    }
  }
  return at == pattern.size();
}

}  // namespace

Exclusions::Exclusions(const std::filesystem::path& top, std::span<const std::string> patterns) : top_(top) {
  split_into(top_names_, std::filesystem::absolute(top).lexically_normal().native());
  std::filesystem::path above = "/";
  for (auto name = top_names_.begin(); name != top_names_.end(); above /= *name++)
    read(above, {top_names_.begin(), name});
  for (const std::string& pattern : patterns) {
    add(given_, pattern, top_names_);
    // A shell completes a path from the root, or from the current folder.
    Names base;
    if (!pattern.starts_with('/')) split_into(base, std::filesystem::current_path().native());
    if (pattern.find('/') + 1 < pattern.size() && pattern.find('/') != std::string::npos)
      add(given_, pattern, base);
  }
}

void Exclusions::add(std::vector<Rule>& rules, std::string_view pattern, const Names& base) {
  Rule rule{base, pattern.starts_with('!'), pattern.ends_with('/')};
  pattern.remove_prefix(rule.keeps ? 1 : 0);
  pattern.remove_suffix(rule.only_folders ? 1 : 0);
  if (pattern.empty()) return;
  if (pattern.find('/') == std::string_view::npos) rule.pattern.emplace_back("**");
  split_into(rule.pattern, pattern);
  rules.push_back(std::move(rule));
}

void Exclusions::read(const std::filesystem::path& folder, const Names& names) {
  const std::filesystem::path file = folder / ".earmarkignore";
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored)) return;
  const std::string bytes = open_file(file)->bytes(0, kMostIgnoreBytes + 1);
  if (bytes.size() > kMostIgnoreBytes)
    fail(Error::Kind::limit, "{}: larger than the limit of 1 MiB", file.string());
  const std::string text = unmarked_text(bytes, file);
  for (std::string_view rest = text; !rest.empty();) {
    if (const std::string_view line = trimmed(take_line(rest)); !line.starts_with('#'))
      add(written_, line, names);
  }
}

Exclusions Exclusions::within(const std::filesystem::path& folder) const {
  Exclusions inner = *this;
  inner.read(folder, names_of(folder));
  return inner;
}

Exclusions::Names Exclusions::names_of(const std::filesystem::path& path) const {
  Names names = top_names_;
  split_into(names, std::string_view(path.native()).substr(top_.size()));
  return names;
}

bool Exclusions::cover(const std::filesystem::path& path, bool is_folder) const {
  bool covered = is_system(path.filename(), is_folder);
  if (written_.empty() && given_.empty()) return covered;
  const Names names = names_of(path);
  for (const std::vector<Rule>* const rules : {&written_, &given_}) {
    for (const Rule& rule : *rules) {
      if ((is_folder || !rule.only_folders) && fits(rule.pattern, names)) covered = !rule.keeps;
    }
  }
  return covered;
}

}  // namespace earmark
