#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/fingerprint/units.h"
#include "library/store/connection.h"

namespace earmark {

/// The sound in a file, or in one track of its cue sheet. Files with the same bytes share one.
struct SongRow {
  SongId id = 0;
  std::string digest;
  int64_t milliseconds = 0;
  std::string format;
  bool intact = true;
};

/// What a file's row has had since format 3.
struct Details {
  static constexpr int64_t kWholeFile = -1;

  std::string album;
  std::string isrc;
  std::string musicbrainz_id;
  std::string reference;
  int64_t pinned = 0;  ///< a bit for each field that a catalogue has set, which tags then leave alone
  int64_t track = kWholeFile;
  int64_t start = 0;        ///< of that track, in milliseconds
  int64_t sheet = 0;        ///< a checksum of the cue sheet beside the file, or 0
  int64_t audio_track = 0;  ///< as it was asked for

  bool operator==(const Details&) const = default;
};

struct FileRow {
  int64_t id = 0;
  std::string path;  ///< for a track, its file's, a slash, and its number
  SongId song = 0;
  int64_t size = 0;
  int64_t modified = 0;  ///< nanoseconds since 1970
  std::string root;      ///< the folder that was given to `index`
  std::string mount;     ///< where its drive was mounted
  std::string title;
  std::string artist;
  std::optional<Details> details = {};  ///< nothing if its tags were last read before format 3
  bool intact = true;

  [[nodiscard]] bool is_track() const { return details && details->track != Details::kWholeFile; }
  [[nodiscard]] std::string file_path() const { return is_track() ? path.substr(0, path.rfind('/')) : path; }
};

struct Totals {
  int64_t files = 0;
  int64_t songs = 0;
  int64_t milliseconds = 0;
};

/// The songs, their peaks and phases, and their files. Look-ups throw on a damaged row; scans mark it
/// instead.
class Catalogue {
 public:
  /// Those that not every library has.
  struct Tables {
    bool segments = false;
    bool details = false;
    bool phases = false;
  };
  using FileVisitor = std::function<void(const FileRow&)>;
  using SongVisitor = std::function<void(const FileRow&, const SongRow&)>;

  Catalogue(Connection& connection, Tables tables) : connection_(connection), tables_(tables) {}

  /// The song belongs to no segment yet. It keeps its id, unless that is 0.
  SongId add_song(const SongRow& song, std::string_view peaks, std::string_view phases = "");
  /// Gives a song the phases that it lacks. If they are empty, or it has some, nothing changes.
  void add_phases(SongId id, std::string_view phases);
  std::optional<SongRow> song(SongId id, bool trusting = false);
  std::optional<SongId> song_with_digest(std::string_view digest);
  std::vector<SongId> song_ids();
  /// As they were encoded.
  std::string peaks(SongId id);
  /// As they were encoded. Empty if the song has none.
  std::string phases(SongId id);
  /// Whether the song has peaks and no phases, as one has that was indexed before format 4.
  bool lacks_phases(SongId id);
  /// Removes a song if it has no file.
  void drop_if_unused(SongId song);

  /// Adds the file, in place of any with its path or its id. A song goes with its last file.
  void put_file(const FileRow& file);
  /// Makes these the files of `song`, taking their paths and ids from any others. No song goes.
  void set_files(SongId song, std::span<const FileRow> files);
  void remove_file(const FileRow& file);
  std::optional<FileRow> file(int64_t id, bool trusting = false);
  std::optional<FileRow> file_at(std::string_view path);
  /// Oldest first.
  std::vector<FileRow> files_of(SongId song);
  /// The file at `path` or its tracks, or all those in that folder.
  std::vector<FileRow> files_under(const std::string& path);
  /// In order of path, those whose title, artist, album or path holds every word of `filter`, when both are
  /// folded.
  void each_file(std::string_view filter, int64_t skip, int64_t limit, const SongVisitor& visit);
  int64_t count_files(std::string_view filter);
  /// In order of id. Damaged rows are marked.
  void scan_files(const FileVisitor& visit);
  std::vector<SongId> songs_with_copies();

  Totals totals();

  // These are for files alone.

  /// The same catalogue with its details out of sight, in case that table is broken.
  [[nodiscard]] Catalogue without_details() const { return {connection_, {true, false, tables_.phases}}; }
  /// No row of "files", "songs" or "segments" has ever had a higher id.
  int64_t last_id(std::string_view table);
  /// Makes new rows of that table take ids above `last`.
  void skip_ids(std::string_view table, int64_t last);

 private:
  [[nodiscard]] std::string select_files(std::string_view rest, std::string_view more_columns = "") const;
  std::vector<FileRow> files_in(const Rows& rows, bool trusting = false);
  void check(const FileRow& file) const;
  std::vector<FileRow> place_file(FileRow file);
  void erase_file(int64_t id);

  Connection& connection_;
  Tables tables_;
};

}  // namespace earmark
