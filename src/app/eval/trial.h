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
  std::optional<Match> best;  ///< named or not
  bool best_is_true = false;
  std::optional<double> offset_error;
  double milliseconds = 0;

  /// `is_true` says whether the answer's best candidate is the true song.
  void mark(const Answer& answer, bool is_true, std::optional<double> true_offset);
};

struct EvaluateOptions {
  MatchOptions match;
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
  double low = 0;  ///< Wilson's 95 % interval for the share that is right
  double high = 0;
  std::optional<double> offset_error;  ///< the median, in seconds
  double median_ms = 0;
  double p95_ms = 0;

  [[nodiscard]] double accuracy() const {
    return clips == 0 ? 0 : static_cast<double>(right) / static_cast<double>(clips);
  }
};

/// Sums up the strangers, or else the songs' clips, of one condition or of all.
Summary summarise(std::span<const Trial> trials, bool strangers,
                  const std::optional<std::string>& condition = {});

/// The songs' clips of each condition, in natural order of name, and then its strangers. A condition that has
/// both leaves its name to the songs' clips.
std::vector<Summary> summarise_conditions(std::span<const Trial> trials);

}  // namespace earmark
