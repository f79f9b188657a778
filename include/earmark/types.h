#pragma once

// The values that earmark takes and gives. Later versions may add members at the end of a struct.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace earmark {

/// One file in a library, or one track of a file that has a cue sheet.
struct Song {
  std::int64_t id = 0;  ///< stays the same while the file is in the library, also when it moves
  std::filesystem::path path;
  std::string title;    ///< UTF-8
  std::string artist;   ///< UTF-8; empty if unknown
  double duration = 0;  ///< seconds
  /// These are empty if unknown.
  std::string album = {};
  std::string isrc = {};
  std::string musicbrainz_id = {};  ///< of the recording
  std::string reference = {};       ///< the owner's own id, from a catalogue
  std::optional<int> track = {};    ///< its number in the cue sheet; 0 for sound before the first
  double track_start = 0;           ///< seconds into the file. Offsets count from here.
};

struct Match {
  Song song;
  double offset = 0;  ///< seconds into the song at which the sound starts; negative if the song starts later
  double confidence = 0;  ///< the chance that this is the right song, from 0 to 1
  int score = 0;          ///< matching keys that agree on the offset
  double tempo = 1;       ///< against the song: 1.05 is 5 % faster
  double pitch = 1;       ///< against the song: 1.05 is 5 % higher
  /// Other songs that hold the very sound that was heard, so that it may as well be any of them.
  std::vector<Match> also = {};
  bool partial = false;  ///< a shard of a cluster was out of reach, and may hold a better answer
  /// The part of the clip that matched, in seconds. A play has its own, and these are 0.
  double start = 0;
  double end = 0;
  /// Where the song repeats that sound, the other offsets that fit, in rising order.
  std::vector<double> other_offsets = {};
};

/// One airing of a song inside a long recording.
struct Play {
  /// A stretch in which the song went on without a jump.
  struct Part {
    double start = 0;  ///< seconds into the recording
    double end = 0;
    double offset = 0;  ///< seconds into the song, at `start` and at `end`
    double end_offset = 0;
  };

  double start = 0;  ///< seconds into the recording
  double end = 0;
  Match match;                   ///< its offset is that of `start`
  std::int64_t number = 0;       ///< tells it from the recording's other plays, also while it is under way
  std::vector<Part> parts = {};  ///< in order of time. An edit or a loop has several.

  /// How much of the song the parts hold, from 0 to 1. What was heard twice counts once.
  [[nodiscard]] double share() const {
    std::vector<Part> in_song = parts;
    std::ranges::sort(in_song, {}, &Part::offset);
    double heard = 0;
    double reached = 0;
    for (const Part& part : in_song) {
      heard += std::max(part.end_offset - std::max(part.offset, reached), 0.0);
      reached = std::max(reached, part.end_offset);
    }
    return heard > 0 ? heard / std::max(match.song.duration, heard) : 0;
  }
};

/// A stretch of a recording. Passages come in order of their starts and leave no gap; only plays overlap.
struct Passage {
  enum class Kind {
    play,
    music,  ///< that the library lacks
    talk,
    silence,
  };

  Kind kind = Kind::silence;
  double start = 0;  ///< seconds into the recording
  double end = 0;
  /// For that kind. It has the passage's times, which take in any moment too short to be a passage itself.
  std::optional<Play> play = {};
};

inline constexpr double kDefaultMinConfidence = 0.75;
inline constexpr double kWidestChange = 1;  ///< from half to double

struct MatchOptions {
  double min_confidence = kDefaultMinConfidence;
  bool exact_speed = false;           ///< do not search other speeds, tempos and pitches
  double max_change = kWidestChange;  ///< how far they are searched: 0.1 is 10 % either way. Never below half
};

/// How samples in memory are laid out. They are floats, with the channels interleaved.
struct SampleFormat {
  int rate = 0;
  int channels = 1;
};

/// What became of one file that was given to a library.
struct Added {
  enum class Status { added, updated, unchanged, moved, copy, failed };

  std::filesystem::path path;
  Status status = Status::failed;
  std::string error;    ///< why it failed
  std::string warning;  ///< for instance that it was cut short
  int tracks = 0;       ///< how many songs its cue sheet made of it
};

}  // namespace earmark
