#pragma once

// earmark names the song in a few seconds of sound. Failures are thrown as earmark::Error.

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "earmark/answers.h"
#include "earmark/audio.h"
#include "earmark/control.h"
#include "earmark/error.h"
#include "earmark/live.h"
#include "earmark/types.h"
#include "earmark/upkeep.h"

namespace earmark {

/// Such as "1.0.0".
EARMARK_API std::string_view version() noexcept;

/// Every stretch of sound that two recordings share. It needs no library.
EARMARK_API Comparison compare(const Audio& a, const Audio& b, const MatchOptions& options = {},
                               const Control& control = {});

/// Every stretch that occurs more than once in some files, or in folders to any depth. It needs no library.
EARMARK_API Repeats find_repeats(std::span<const std::filesystem::path> paths,
                                 const RepeatOptions& options = {}, const Control& control = {});

/// A library: a file, or a PostgreSQL address in place of its path. Any number of threads may call its
/// methods at once, and other processes may use it meanwhile. Copies refer to the same library.
class EARMARK_API Library {
 public:
  using Paths = std::span<const std::filesystem::path>;

  /// Opens a library for searching only. It must exist.
  static Library open(const std::filesystem::path& file);
  /// Opens a library for searching and changing, and makes it if it does not exist.
  static Library open_or_create(const std::filesystem::path& file);
  static Library open_with(const std::filesystem::path& file, const OpenOptions& options);

  /// Adds a sound file, or all those in a folder to any depth, on all cores. A file that cannot be used
  /// is reported in the result and the rest are done.
  std::vector<Added> add(const std::filesystem::path& path);
  /// The same for many paths. With none, it takes those of the catalogue.
  void index(Paths paths, const IndexOptions& options, const OnAdded& report, const Control& control = {});
  /// On PostgreSQL: lists the files that `index` would read as jobs, and returns how many they are.
  /// `report` is told of those that need no job.
  std::size_t enqueue(Paths paths, const IndexOptions& options, const OnAdded& report,
                      const Control& control = {});
  /// Does such jobs on `jobs` threads, until none is left or, to `wait`, until it is stopped.
  /// `report` is called from any of them, but from one at a time.
  void work(unsigned jobs, bool wait, const OnAdded& report, const Control& control = {});
  /// Adds the songs of another library. Where both hold a path, the more recently modified file wins.
  void merge(const std::filesystem::path& other, const OnAdded& report, const Control& control = {});

  /// Sets the details that are given, and clears those that are empty. Nothing if no song has this id.
  std::optional<Song> edit(std::int64_t id, const SongDetails& details);

  /// Forgets one song, and returns it. Nothing if none has this id.
  std::optional<Song> remove_song(std::int64_t id);
  /// Forgets a file, or all those in a folder, whether or not they still exist. Returns the songs removed.
  std::vector<Song> remove(const std::filesystem::path& path);
  /// The same for many paths.
  Removal forget(Paths paths, const Control& control = {});
  /// Forgets the songs under `folders`, or anywhere if there are none, whose files have gone.
  Removal prune(Paths folders, const Control& control = {});
  /// Notes that a file or folder has moved. It reads no audio, and does all or nothing.
  std::vector<Added> relocate(const std::filesystem::path& from, const std::filesystem::path& to);

  /// In order of path.
  [[nodiscard]] std::vector<Song> songs() const;
  void each_song(const SongQuery& query, const std::function<void(const Song&)>& visit) const;
  /// How many songs have the `words` of a SongQuery.
  [[nodiscard]] std::int64_t count(std::string_view words = {}) const;
  [[nodiscard]] std::optional<Song> song(std::int64_t id) const;
  /// That of a file, or those of its tracks, or all in a folder.
  [[nodiscard]] std::vector<Song> songs_at(const std::filesystem::path& path) const;

  /// The song in a sound file; nothing if it is none of the library's.
  [[nodiscard]] std::optional<Match> identify(const std::filesystem::path& clip,
                                              const MatchOptions& options = {}) const;
  /// The same for samples in memory.
  [[nodiscard]] std::optional<Match> identify(std::span<const float> samples, SampleFormat format,
                                              const MatchOptions& options = {}) const;
  /// As `identify`, with the candidates too.
  [[nodiscard]] Answer search(const Audio& clip, const IdentifyOptions& options = {},
                              const Control& control = {}) const;
  [[nodiscard]] Answer search(std::span<const float> samples, SampleFormat format,
                              const IdentifyOptions& options = {}, const Control& control = {}) const;
  [[nodiscard]] Listener listen(SampleFormat format, const IdentifyOptions& options = {}) const;

  /// Reports each play in a recording once it has ended; if it is stopped, also the plays under way.
  /// Returns a warning, or nothing.
  std::string scan(const Audio& recording, const std::function<void(const Play&)>& report,
                   const MatchOptions& options = {}, const Control& control = {}) const;
  /// The same for every second: the plays, and the music, talk and silence between them.
  std::string timeline(const Audio& recording, const std::function<void(const Passage&)>& report,
                       const MatchOptions& options = {}, const Control& control = {}) const;
  /// `on_passage` is called from `push` and `finish`, about a minute behind. Long music, talk or silence
  /// comes in pieces of a minute.
  [[nodiscard]] Stream follow(SampleFormat format, const MatchOptions& options = {},
                              std::function<void(const Passage&)> on_passage = {}) const;

  /// The files with the same bytes, then those with the same recording, and then each recording that lies
  /// within a longer file. It needs no audio.
  [[nodiscard]] std::vector<DuplicateGroup> duplicates(const Control& control = {}) const;
  [[nodiscard]] Stats stats() const;
  /// Writes the library as it is at one moment to a file, which is a library too. Returns its songs' count.
  std::int64_t backup(const std::filesystem::path& file, const Control& control = {}) const;
  /// The songs as they are at one moment. Throws if none is chosen, or if a path is not in the library.
  [[nodiscard]] Exported export_catalogue(const ExportOptions& options = {},
                                          const Control& control = {}) const;

  // These three also take a library that is too damaged to open.

  /// Reads everything: SQLite's structure, every checksum, and whether the index holds exactly the songs'
  /// keys.
  static Health check(const std::filesystem::path& file, const Control& control = {});
  /// Rebuilds a library from all that can still be read. It changes in one step, or not at all.
  static Repair repair(const std::filesystem::path& file, const Control& control = {});
  /// Replaces all of a library by a backup, in one step, once that has passed `check`. Returns its songs'
  /// count.
  static std::int64_t restore(const std::filesystem::path& file, const std::filesystem::path& backup,
                              const Control& control = {});

 private:
  friend class Node;
  struct State;
  explicit Library(std::shared_ptr<State> state);
  std::shared_ptr<State> state_;
};

}  // namespace earmark
