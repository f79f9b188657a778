#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "store/database.h"

namespace earmark {

using SongId = int64_t;

/// The sound in a file. Files with the same bytes share one.
struct SongRow {
  SongId id = 0;
  std::string digest;
  int64_t milliseconds = 0;
  std::string format;
  bool intact = true;
};

struct FileRow {
  int64_t id = 0;
  std::string path;
  SongId song = 0;
  int64_t size = 0;
  int64_t modified = 0;  ///< nanoseconds since 1970
  std::string root;      ///< the folder that was given to `index`
  std::string mount;     ///< where its drive was mounted
  std::string title;
  std::string artist;
  bool intact = true;
};

struct Totals {
  int64_t files = 0;
  int64_t songs = 0;
  int64_t milliseconds = 0;
};

/// The songs, their peaks and their files. Look-ups throw on a damaged row; scans mark it instead.
class Catalogue {
 public:
  using FileVisitor = std::function<void(const FileRow&)>;

  explicit Catalogue(Database& database) : database_(database) {}

  /// The song belongs to no segment yet.
  SongId add_song(const SongRow& song, std::string_view peaks);
  std::optional<SongRow> song(SongId id, bool trusting = false);
  std::optional<SongId> song_with_digest(std::string_view digest);
  std::vector<SongId> song_ids();
  /// As they were encoded.
  std::string peaks(SongId id);

  /// Adds the file, or replaces the one at its path. A song goes with its last file.
  void put_file(FileRow file);
  void remove_file(const FileRow& file);
  std::optional<FileRow> file(int64_t id, bool trusting = false);
  std::optional<FileRow> file_at(std::string_view path);
  /// Oldest first.
  std::vector<FileRow> files_of(SongId song);
  /// The file at `path`, or all those in that folder.
  std::vector<FileRow> files_under(const std::string& path);
  /// In order of path, those whose title, artist or path holds every word of `filter`, in any letter case.
  void each_file(std::string_view filter, int64_t skip, int64_t limit, const FileVisitor& visit);
  int64_t count_files(std::string_view filter);
  /// In order of id. Damaged rows are marked.
  void scan_files(const FileVisitor& visit);
  /// No file has ever had a higher id.
  int64_t last_file_id();
  /// Makes new rows here take ids that `other` has never used.
  void continue_ids_of(Catalogue other);
  std::vector<SongId> songs_with_copies();

  Totals totals();

 private:
  FileRow checked(FileRow file, bool trusting = false);
  void drop_if_unused(SongId song);

  Database& database_;
};

}  // namespace earmark
