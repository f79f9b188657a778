#include "library/support/own_files.h"

#include <sys/stat.h>

#include <algorithm>
#include <fstream>
#include <mutex>
#include <set>

#include "core/base/fail.h"

namespace earmark {
namespace {

struct OpenDatabases {
  std::mutex mutex;
  std::multiset<std::string> paths;  ///< one for each connection
};

OpenDatabases& open_databases() {
  static auto* const all = new OpenDatabases;  // never destroyed, as a static Library may close after it
  return *all;
}

enum class Own { no, database, side_file };

Own how_own(const std::string& name, int descriptor = -1) {
  struct stat file {};
  if ((descriptor < 0 ? stat(name.c_str(), &file) : fstat(descriptor, &file)) != 0) return Own::no;
  const auto is_at = [&](const std::string& path) {
    struct stat other {};
    return stat(path.c_str(), &other) == 0 && other.st_dev == file.st_dev && other.st_ino == file.st_ino;
  };
  auto& [mutex, paths] = open_databases();
  const std::lock_guard lock(mutex);
  for (auto path = paths.begin(); path != paths.end(); path = paths.upper_bound(*path)) {
    if (is_at(*path)) return Own::database;
    if (std::ranges::any_of(kSideFileEndings, [&](const char* ending) { return is_at(*path + ending); }))
      return Own::side_file;
  }
  return Own::no;
}

/// Side files lie beside the database itself, and not beside a link to it.
std::string without_links(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path real = weakly_canonical(absolute(path, error), error);
  return error ? path : real;
}

}  // namespace

OwnFiles::OwnFiles(const std::filesystem::path& database) : path_(without_links(database)) {
  refuse_side_file(database);
  const std::lock_guard lock(open_databases().mutex);
  open_databases().paths.insert(path_);
}

OwnFiles::~OwnFiles() {
  auto& [mutex, paths] = open_databases();
  const std::lock_guard lock(mutex);
  paths.erase(paths.find(path_));
}

bool is_own_file(const std::filesystem::path& path) { return how_own(path) != Own::no; }

void refuse_own_file(const std::string& name, int descriptor) {
  if (how_own(name, descriptor) != Own::no)
    fail(Error::Kind::input, "{}: this is the library itself, or another of earmark's own files", name);
}

bool is_database(const std::filesystem::path& path) {
  constexpr std::string_view kMagic = "SQLite format 3";
  if (const Own own = how_own(path); own != Own::no) return own == Own::database;
  if (std::error_code ignored; !is_regular_file(path, ignored)) return false;
  std::ifstream file(path);
  std::string head(kMagic.size(), '\0');
  return !file.is_open() || (file.read(head.data(), std::ssize(head)) && head == kMagic);
}

void refuse_side_file(const std::filesystem::path& path) {
  const std::string real = without_links(path);
  const auto belongs = [&](std::string_view ending) {
    return real.ends_with(ending) && is_database(real.substr(0, real.size() - ending.size()));
  };
  if (how_own(path) == Own::side_file || std::ranges::any_of(kSideFileEndings, belongs))
    fail(Error::Kind::input, "{}: a library or a log keeps one of its own files there", path.string());
}

}  // namespace earmark
