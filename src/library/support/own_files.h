#pragma once

// Closing any descriptor of a file drops all of the process's POSIX locks on it, SQLite's among them. So
// nothing but SQLite may open the files of a database that is in use. Whatever opens a file that a person
// names asks here first.

#include <array>
#include <filesystem>
#include <string>

namespace earmark {

/// What SQLite adds to a database's name for the files that it keeps beside it.
constexpr std::array<const char*, 3> kSideFileEndings{"-wal", "-shm", "-journal"};

/// While it lives, a database's file and its side files are this process's own.
class OwnFiles {
 public:
  /// Throws if `database` is itself a side file.
  explicit OwnFiles(const std::filesystem::path& database);
  OwnFiles(const OwnFiles&) = delete;
  OwnFiles& operator=(const OwnFiles&) = delete;
  ~OwnFiles();

 private:
  std::string path_;
};

/// Under any name, and without opening it.
bool is_own_file(const std::filesystem::path& path);
/// Throws if the file at `name`, or the one behind `descriptor`, is.
void refuse_own_file(const std::string& name, int descriptor = -1);

/// Whether an SQLite database is there, in use or not. A file that cannot be read may be one.
bool is_database(const std::filesystem::path& path);
/// Throws if a database keeps a side file there, or would.
void refuse_side_file(const std::filesystem::path& path);

}  // namespace earmark
