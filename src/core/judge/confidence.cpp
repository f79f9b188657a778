// The judge's weights are three models, for sparse effort, for dense and rescaled effort, and for counts.
// Those of coherence are one, which gives what to add to the second's log odds. Each is:
//
//   features F │ members │ first units A │ second units B │ growth │ F × least │ F × most │ member │ …
//
// A member is a network of three Dense layers, F → A → B → 1.

#include "core/judge/confidence.h"

#include "core/judge/dense.h"

namespace earmark {
namespace {

class Model {
 public:
  explicit Model(std::span<const float>& weights) {
    const std::span<const float> sizes = take_weights(weights, 5);
    members_ = static_cast<size_t>(sizes[1]);
    units_ = {static_cast<size_t>(sizes[0]), static_cast<size_t>(sizes[2]), static_cast<size_t>(sizes[3]), 1};
    growth_ = sizes[4];
    least_ = take_weights(weights, units_[0]);
    most_ = take_weights(weights, units_[0]);
    size_t count = 0;
    for (size_t i = 1; i < units_.size(); ++i) count += (units_[i - 1] + 1) * units_[i];
    layers_ = take_weights(weights, members_ * count);
  }

  [[nodiscard]] double log_odds(std::vector<float> features) const {
    // New measures must be gathered before they can be fitted. Until then nothing is believed.
    if (features.size() != units_[0]) return -INFINITY;
    // The first feature is the log of the library's size. Past the sizes that the networks know, doubt grows
    // only as a small power of it, since stronger rivals already tell them most of what the size means.
    const float outgrown = std::max(features[0] - most_[0], 0.0F);
    for (size_t i = 0; i < features.size(); ++i) features[i] = std::clamp(features[i], least_[i], most_[i]);
    std::span<const float> weights = layers_;
    double sum = 0;
    vectorised([&] {
      for (size_t member = 0; member < members_; ++member) {
        std::vector<float> values = features;
        for (size_t i = 1; i < units_.size(); ++i) {
          if (i > 1) rectify(values);
          std::vector<float> next(units_[i]);
          Dense(weights, values.size(), next.size()).apply(values, next);
          values = std::move(next);
        }
        sum += values[0];
      }
    });
    const double odds = sum / static_cast<double>(members_);
    // A plain match is no matter of chance, however large the library.
    constexpr double kBeyondChance = 8;
    return odds - growth_ * outgrown * std::clamp(1 - odds / kBeyondChance, 0.0, 1.0);
  }

 private:
  size_t members_ = 0;
  float growth_ = 0;
  std::array<size_t, 4> units_{};
  std::span<const float> least_;
  std::span<const float> most_;
  std::span<const float> layers_;
};

}  // namespace

double log_odds(const Evidence& evidence) {
  const double by_peaks = log_odds_by_peaks(evidence);
  if (evidence.coherence.empty() || std::isinf(by_peaks)) return by_peaks;
  std::vector<float> features = evidence.features;
  features.push_back(static_cast<float>(by_peaks));
  features.insert(features.end(), evidence.coherence.begin(), evidence.coherence.end());
  std::span<const float> weights = coherence_weights();
  return by_peaks + Model(weights).log_odds(std::move(features));
}

double log_odds_by_peaks(const Evidence& evidence) {
  std::span<const float> weights = judge_weights();
  const Model sparse(weights);
  const Model close(weights);
  const Model counts(weights);
  const Effort effort = evidence.effort;
  return (effort == Effort::sparse   ? sparse
          : effort == Effort::counts ? counts
                                     : close)
      .log_odds(evidence.features);
}

}  // namespace earmark
