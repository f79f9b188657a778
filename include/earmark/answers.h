#pragma once

// What searching takes and gives. Later versions may add members at the end of a struct.

#include <optional>
#include <string>
#include <vector>

#include "earmark/types.h"

namespace earmark {

inline constexpr std::size_t kMostCandidates = 100;

struct IdentifyOptions {
  MatchOptions match = {};
  std::size_t top = 1;   ///< how many candidates to list, up to kMostCandidates
  bool explain = false;  ///< whether to keep an Explanation
  /// Where the clip fits several places in its song, the offset is the one nearest to this many seconds.
  std::optional<double> near = {};
};

/// What a search saw, for drawing. Times are in seconds.
struct Explanation {
  struct Point {
    double time = 0;  ///< into the clip
    double hertz = 0;
  };

  double start = 0;  ///< where in the clip the spectrogram begins and ends
  double end = 0;
  double top_hertz = 0;
  /// For each frame, the natural log of the power in each of some even bands from 0 to `top_hertz`.
  std::vector<std::vector<float>> levels;
  std::vector<Point> peaks;     ///< the clip's
  std::vector<Point> matching;  ///< those whose keys agree on the best offset
  /// For the best candidate, the matching keys at each offset.
  std::vector<int> histogram;
  double first_offset = 0;
  double offset_step = 0;
};

struct Answer {
  /// What the best candidate may be instead of the clip's recording.
  enum class Doubt {
    none,         ///< it is named, or there is no candidate
    chance,       ///< other music, which happens to fit a little
    sound_alike,  ///< another performance or mix of the same music
  };

  std::optional<Match> match;
  /// Best first, however unlikely. Each file of a song has an entry.
  std::vector<Match> candidates = {};
  std::optional<Explanation> explanation = {};
  std::string warning = {};  ///< for instance that the clip was cut short
  Doubt doubt = Doubt::none;
};

/// Sound that two recordings share. Times are seconds into each.
struct SharedStretch {
  double a_start = 0;
  double a_end = 0;
  double b_start = 0;
  double b_end = 0;
  double tempo = 1;  ///< of B against A: 1.05 is 5 % faster
  double pitch = 1;
  double confidence = 0;
};

struct Comparison {
  std::vector<SharedStretch> stretches;  ///< in order of `a_start`, and then of `b_start`
  double a_seconds = 0;
  double b_seconds = 0;
  std::vector<std::string> warnings = {};
};

struct RepeatOptions {
  static constexpr double kLeastLength = 1;

  double min_length = 3;  ///< seconds
  unsigned jobs = 0;      ///< files at once; 0 for one a core
  int track = 0;          ///< which of a video's audio tracks, from 1; 0 for its default one
};

/// Sound that occurs more than once.
struct Repeat {
  struct Place {
    std::filesystem::path path;
    double start = 0;  ///< seconds into that file
    double end = 0;
  };

  int id = 0;  ///< counts from 1
  double duration = 0;
  std::vector<Place> places;  ///< in the order of the files, and then of time
};

struct Repeats {
  std::vector<Repeat> items;        ///< those that fill the most time first
  std::vector<std::string> errors;  ///< one for each file that could not be used
  std::vector<std::string> warnings = {};
  double seconds = 0;  ///< of sound in all the files
};

}  // namespace earmark
