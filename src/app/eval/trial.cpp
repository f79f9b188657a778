#include "app/eval/trial.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>

namespace earmark {
namespace {

/// The least value that `share` of the values do not exceed.
double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<size_t>(std::ceil(share * static_cast<double>(values.size()))) - 1];
}

}  // namespace

void Trial::mark(const Answer& answer, bool is_true, std::optional<double> true_offset) {
  if (!answer.candidates.empty()) best = answer.candidates.front();
  best_is_true = is_true;
  if (!answer.match) {
    result = song.empty() ? Result::right : Result::missed;
    return;
  }
  result = is_true ? Result::right : Result::wrong;
  if (is_true && true_offset) offset_error = std::abs(answer.match->offset - *true_offset);
}

Summary summarise(std::span<const Trial> trials, bool strangers,
                  const std::optional<std::string>& condition) {
  Summary summary;
  summary.condition = condition.value_or(strangers ? "all strangers" : "all songs");
  summary.strangers = strangers;
  std::vector<double> errors;
  std::vector<double> times;
  for (const Trial& trial : trials) {
    if (trial.song.empty() != strangers || (condition && trial.condition != *condition)) continue;
    ++summary.clips;
    summary.right += trial.result == Trial::Result::right ? 1 : 0;
    summary.wrong += trial.result == Trial::Result::wrong ? 1 : 0;
    summary.missed += trial.result == Trial::Result::missed ? 1 : 0;
    if (trial.offset_error) errors.push_back(*trial.offset_error);
    times.push_back(trial.milliseconds);
  }
  if (times.empty()) return summary;
  if (!errors.empty()) summary.offset_error = quantile(errors, 0.5);
  summary.median_ms = quantile(times, 0.5);
  summary.p95_ms = quantile(times, 0.95);

  constexpr double kZ = 1.959964;
  const auto n = static_cast<double>(summary.clips);
  const double p = summary.accuracy();
  const double middle = (p + kZ * kZ / (2 * n)) / (1 + kZ * kZ / n);
  const double reach = kZ * std::sqrt(p * (1 - p) / n + kZ * kZ / (4 * n * n)) / (1 + kZ * kZ / n);
  summary.low = std::max(middle - reach, 0.0);
  summary.high = std::min(middle + reach, 1.0);
  return summary;
}

std::vector<Summary> summarise_conditions(std::span<const Trial> trials) {
  const auto before = [](const std::string& one, const std::string& other) {
    return strverscmp(one.c_str(), other.c_str()) < 0;
  };
  std::set<std::string, decltype(before)> of_songs;
  std::set<std::string, decltype(before)> of_strangers;
  for (const Trial& trial : trials) (trial.song.empty() ? of_strangers : of_songs).insert(trial.condition);
  std::vector<Summary> summaries;
  summaries.reserve(of_songs.size() + of_strangers.size());
  for (const std::string& name : of_songs) summaries.push_back(summarise(trials, false, name));
  for (const std::string& name : of_strangers) {
    summaries.push_back(summarise(trials, true, name));
    if (of_songs.contains(name)) summaries.back().condition += " (strangers)";
  }
  return summaries;
}

}  // namespace earmark
