#include "app/eval/trial.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <map>
#include <set>

namespace earmark {
namespace {

/// The least value that `share` of the values do not exceed.
double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[static_cast<size_t>(std::ceil(share * static_cast<double>(values.size()))) - 1];
}

}  // namespace

void Trial::mark(const Answer& answer, const std::function<bool(const Match&)>& is_true,
                 std::optional<double> true_offset) {
  candidates = answer.candidates;
  doubt = answer.doubt;
  if (const auto found = std::ranges::find_if(candidates, is_true); found != candidates.end())
    rank = found - candidates.begin() + 1;
  if (!answer.match) {
    result = song.empty() ? Result::right : Result::missed;
    return;
  }
  result = rank == 1U ? Result::right : Result::wrong;
  if (rank == 1U && true_offset) offset_error = std::abs(answer.match->offset - *true_offset);
}

const char* name_of(Trial::Result result) {
  return std::array{"right", "wrong", "missed"}.at(static_cast<size_t>(result));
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
    summary.first += trial.rank == 1U ? 1 : 0;
    summary.among_top += trial.rank ? 1 : 0;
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

std::vector<Threshold> curve_of(std::span<const Trial> trials) {
  std::map<double, std::vector<const Trial*>, std::greater<>> by_confidence;
  for (const Trial& trial : trials) {
    if (!trial.candidates.empty()) by_confidence[trial.confidence()].push_back(&trial);
  }
  std::vector<Threshold> curve;
  Threshold sum;
  for (const auto& [confidence, some] : by_confidence) {
    sum.confidence = confidence;
    for (const Trial* trial : some)
      ++(trial->song.empty() ? sum.strangers : trial->rank == 1U ? sum.right : sum.wrong);
    if (!curve.empty() && curve.back().wrong == sum.wrong && curve.back().strangers == sum.strangers)
      curve.pop_back();
    curve.push_back(sum);
  }
  return curve;
}

}  // namespace earmark
