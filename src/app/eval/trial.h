#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "earmark/answers.h"
#include "earmark/control.h"

namespace earmark {

/// The condition of clips that must match nothing, unless they are given another.
constexpr std::string_view kStranger = "stranger";

/// One clip, asked and marked.
struct Trial {
  enum class Result { right, wrong, missed };

  std::string condition;
  std::string clip;
  std::string song;  ///< the true one's path; empty for a stranger
  double seconds = 0;
  std::optional<double> snr_db;

  Result result = Result::missed;
  std::vector<Match> candidates;  ///< named or not
  std::optional<size_t> rank;     ///< of the true song among them, from 1
  Answer::Doubt doubt = Answer::Doubt::none;
  std::optional<double> offset_error;
  double milliseconds = 0;

  void mark(const Answer& answer, const std::function<bool(const Match&)>& is_true,
            std::optional<double> true_offset);
  /// The best candidate's.
  [[nodiscard]] double confidence() const { return candidates.empty() ? 0 : candidates.front().confidence; }
};

const char* name_of(Trial::Result result);

struct EvaluateOptions {
  MatchOptions match;
  size_t top = 1;
  bool counts_only = false;
  unsigned jobs = 0;
  /// Told of each clip or song that cannot be used; the rest are done.
  std::function<void(const std::string&)> on_error;
  std::function<void(const std::string&)> on_warning;
  Control control;
};

struct Summary {
  std::string condition;
  bool strangers = false;  ///< whether its clips must match nothing, so that `right` counts refusals
  size_t clips = 0;
  size_t right = 0;
  size_t wrong = 0;
  size_t missed = 0;
  size_t first = 0;  ///< clips whose song is the best candidate, named or not
  size_t among_top = 0;
  double low = 0;  ///< Wilson's 95 % interval for the share that is right
  double high = 0;
  std::optional<double> offset_error;  ///< the median, in seconds
  double median_ms = 0;
  double p95_ms = 0;

  [[nodiscard]] double share(size_t count) const {
    return clips == 0 ? 0 : static_cast<double>(count) / static_cast<double>(clips);
  }
  [[nodiscard]] double accuracy() const { return share(right); }
};

/// Sums up the strangers, or else the songs' clips, of one condition or of all.
Summary summarise(std::span<const Trial> trials, bool strangers,
                  const std::optional<std::string>& condition = {});

/// The songs' clips of each condition, in natural order of name, and then its strangers. A condition that has
/// both leaves its name to the songs' clips.
std::vector<Summary> summarise_conditions(std::span<const Trial> trials);

/// How many clips would get which name, were this the least confidence.
struct Threshold {
  double confidence = 0;
  size_t right = 0;
  size_t wrong = 0;      ///< of the songs' clips
  size_t strangers = 0;  ///< that get a name
};

/// From the highest down: for each number of false names, the lowest threshold that gives no more.
std::vector<Threshold> curve_of(std::span<const Trial> trials);

}  // namespace earmark
