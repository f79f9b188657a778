#pragma once

// What keeping a library takes and gives. Later versions may add members at the end of a struct.

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "earmark/types.h"

namespace earmark {

/// How a library fingerprints its songs.
struct Settings {
  static constexpr int kLeastDensity = 8;
  static constexpr int kMostDensity = 160;
  static constexpr int kMostFanOut = 10;

  int density = 56;  ///< peaks a second
  int fan_out = 3;   ///< keys for each peak of the stronger kind

  [[nodiscard]] bool valid() const {
    return density >= kLeastDensity && density <= kMostDensity && fan_out >= 1 && fan_out <= kMostFanOut;
  }
  bool operator==(const Settings&) const = default;
};

struct OpenOptions {
  enum class Access {
    search,
    change,
    create,  ///< change, and make it if it does not exist
  };

  Access access = Access::search;
  /// These set up a new library. An existing one must agree with those that are given.
  std::optional<int> density = {};
  std::optional<int> fan_out = {};
  /// Another library, whose settings a new one takes where those are not given.
  std::filesystem::path like = {};
  /// Changes go to a throw-away copy of the list of songs, and no sound is decoded. It cannot be searched.
  bool dry_run = false;
};

/// What an owner says of a song, in place of its tags. Each is UTF-8 of at most kLongest bytes.
struct SongDetails {
  static constexpr std::size_t kLongest = 1000;

  std::optional<std::string> title = {};
  std::optional<std::string> artist = {};
  std::optional<std::string> album = {};
  std::optional<std::string> isrc = {};
  std::optional<std::string> musicbrainz_id = {};
  std::optional<std::string> reference = {};
};

struct IndexOptions {
  unsigned jobs = 0;  ///< files at once; 0 for one a core
  /// Patterns for files and folders to pass over, as in an .earmarkignore file.
  std::vector<std::string> exclude = {};
  /// The code page of tags and cue sheets that are not in Unicode, as iconv calls it; detected if empty.
  std::string tag_encoding = {};
  /// A CSV file with the column `path`, and any of `title`, `artist`, `album`, `isrc` and `reference`.
  std::filesystem::path catalogue = {};
  int track = 0;  ///< which of a video's audio tracks, from 1; 0 for the one used before, or its default
  SongDetails details = {};  ///< for each file that the catalogue does not list; an empty one leaves the tag
};

/// Told of each file in order, on the calling thread, once that file is safely stored.
using OnAdded = std::function<void(const Added&)>;

struct Removal {
  std::vector<Song> removed;
  /// After `forget`, the paths that the library does not have. After `prune`, the folders whose songs were
  /// kept, as their drive may be unmounted.
  std::vector<std::filesystem::path> passed_over = {};
};

/// Some of a library's songs, in order of path.
struct SongQuery {
  std::string words = {};  ///< each must be in the title, artist, album or path; case and accents are ignored
  std::int64_t skip = 0;
  std::int64_t limit = INT64_MAX;
};

/// Which songs go into a catalogue, and how. With no paths and no words, all do.
struct ExportOptions {
  std::vector<std::filesystem::path> paths = {};  ///< only the songs of these files and folders
  std::string words = {};                         ///< only those with the `words` of a SongQuery
  bool compact = false;                           ///< a fifth of the size, which names fewer damaged clips
};

/// A catalogue, for earmark_c.h and the npm package.
struct Exported {
  std::string bytes;
  std::vector<Song> songs;  ///< with their paths, which the bytes lack
};

struct DuplicateGroup {
  enum class Kind { same_bytes, same_recording, contains };
  struct Member {
    Song song;
    std::string format;
    std::int64_t bytes = 0;
  };

  Kind kind = Kind::same_bytes;
  /// In order of path, after the long file if one `contains` the others. Files that are missing come last.
  std::vector<Member> members;
  double offset = 0;  ///< seconds into that long file at which the others' sound starts
};

struct Stats {
  std::int64_t songs = 0;
  double hours = 0;
  std::int64_t bytes = 0;
  Settings settings;

  /// The rest describe the index. On PostgreSQL they are 0, as the nodes hold that.
  std::size_t segments = 0;
  std::uint64_t records = 0;
  std::uint64_t buckets = 0;
  std::uint64_t keys = 0;
  double mean_chain = 0;
  std::uint64_t median_chain = 0;
  std::uint64_t chain_99th_percentile = 0;
  std::uint64_t longest_chain = 0;
  bool sampled = false;    ///< whether keys and chains were counted from a sample
  double load_factor = 0;  ///< records for each bucket of the stored segments

  [[nodiscard]] double bytes_an_hour() const { return hours > 0 ? static_cast<double>(bytes) / hours : 0; }
};

struct Health {
  std::int64_t songs = 0;
  std::vector<std::string> faults;
  std::int64_t missing = 0;  ///< songs whose files are not at their paths, which is no fault
};

struct Repair {
  std::int64_t songs = 0;                       ///< kept
  std::vector<std::filesystem::path> to_index;  ///< whose peaks, phases or entries were lost
  bool names_lost = false;                      ///< others were lost, along with their paths
};

}  // namespace earmark
