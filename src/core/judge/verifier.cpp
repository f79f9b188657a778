// The weights are a few networks, one after another, each with its layers in the order of Network's members.
// tools/fit/fit_verifier.py runs the same steps.

#include "core/judge/verifier.h"

#include "core/judge/dense.h"

namespace earmark {
namespace {

constexpr size_t kUnits = 32;
constexpr size_t kHeadUnits = 64;
constexpr size_t kGroupings = Token::kGroupings;
using Units = std::array<float, kUnits>;

void add_to(Units& sums, const Units& values, float share = 1) {
  for (size_t i = 0; i < kUnits; ++i) sums[i] += share * values[i];
}

Units passed(const Dense& layer, const Units& inputs) {
  Units outputs;
  layer.apply(inputs, outputs);
  return outputs;
}

Units passed(const Dense& layer, Units inputs, float share) {
  for (float& input : inputs) input *= share;
  return passed(layer, inputs);
}

Units rectified(Units values) {
  rectify(values);
  return values;
}

/// The sum of some tokens' units.
struct Pool {
  Units sums{};
  float count = 0;

  void add(const Units& units) {
    add_to(sums, units);
    ++count;
  }
};

/// Of all the tokens, and of each group.
struct Pools {
  Pools(std::span<const Token> tokens, std::span<const Units> units) {
    for (size_t i = 0; i < tokens.size(); ++i) {
      all.add(units[i]);
      for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
        const size_t group = tokens[i].groups[grouping];
        if (group >= groups[grouping].size()) groups[grouping].resize(group + 1);
        groups[grouping][group].add(units[i]);
      }
    }
  }

  Pool all;
  std::array<std::vector<Pool>, kGroupings> groups;
};

class Network {
 public:
  explicit Network(std::span<const float>& weights)
      : read_(weights, Token::kFeatures, kUnits),
        own_(weights, kUnits, kUnits),
        from_all_(weights, kUnits, kUnits),
        to_group_(for_each_grouping(weights)),
        from_group_(for_each_grouping(weights)),
        sum_up_(for_each_grouping(weights)),
        head_(weights, kSummary, kHeadUnits),
        last_(weights, kHeadUnits, kKinds) {}

  [[nodiscard]] VerifierOdds run(std::span<const Token> tokens) const {
    std::vector<Units> units(tokens.size());
    std::array<float, kKinds> odds;
    vectorised([&] {
      for (size_t i = 0; i < tokens.size(); ++i) {
        std::array<float, Token::kFeatures> features;
        for (size_t j = 0; j < features.size(); ++j)
          features[j] = tokens[i].features[j] * (1 / Token::kStepsAUnit);
        read_.apply(features, units[i]);
        rectify(units[i]);
      }
      confer(tokens, units);
      std::array<float, kHeadUnits> hidden;
      head_.apply(summary_of(Pools(tokens, units)), hidden);
      rectify(hidden);
      last_.apply(hidden, odds);
    });
    return {odds[0] - odds[1], odds[0] - odds[2]};
  }

 private:
  /// The same recording, unrelated music, and a sound-alike.
  static constexpr size_t kKinds = 3;
  static constexpr size_t kSummary = (1 + kGroupings) * kUnits + 1;
  using Layers = std::array<Dense, kGroupings>;

  static Layers for_each_grouping(std::span<const float>& weights) {
    return {Dense(weights, kUnits, kUnits), Dense(weights, kUnits, kUnits), Dense(weights, kUnits, kUnits)};
  }

  /// Each token hears how the others of its groups fare, and how all do.
  void confer(std::span<const Token> tokens, std::span<Units> units) const {
    Pools pools(tokens, units);
    for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
      for (Pool& pool : pools.groups[grouping])
        pool.sums = passed(from_group_[grouping],
                           rectified(passed(to_group_[grouping], pool.sums, 1 / (pool.count + 2))));
    }
    const Units common = passed(from_all_, pools.all.sums, 1 / (pools.all.count + 20));
    for (size_t i = 0; i < tokens.size(); ++i) {
      Units sums = passed(own_, units[i]);
      add_to(sums, common);
      for (size_t grouping = 0; grouping < kGroupings; ++grouping)
        add_to(sums, pools.groups[grouping][tokens[i].groups[grouping]].sums);
      units[i] = rectified(sums);
    }
  }

  /// Sums are divided by the root of their count, as a score in standard deviations is.
  [[nodiscard]] std::array<float, kSummary> summary_of(const Pools& pools) const {
    constexpr float kShareOfMarks = 0.1F;
    constexpr float kShareOfGroups = 0.3F;
    const float scale = 1 / std::sqrt(pools.all.count + 50);
    std::array<Units, 1 + kGroupings> parts{};
    add_to(parts[0], pools.all.sums, kShareOfMarks * scale);
    for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
      for (const Pool& pool : pools.groups[grouping]) {
        add_to(parts[1 + grouping],
               rectified(passed(sum_up_[grouping], pool.sums, 1 / std::sqrt(pool.count + 2))),
               kShareOfGroups * scale);
      }
    }
    std::array<float, kSummary> summary;
    for (size_t i = 0; i < parts.size(); ++i) std::ranges::copy(parts[i], &summary[i * kUnits]);
    summary.back() = std::log((pools.all.count + 1) / 400);
    return summary;
  }

  Dense read_;
  Dense own_;
  Dense from_all_;
  Layers to_group_;
  Layers from_group_;
  Layers sum_up_;
  Dense head_;
  Dense last_;
};

}  // namespace

VerifierOdds ensemble_odds(std::span<const Token> tokens) {
  VerifierOdds sum;
  float count = 0;
  for (std::span<const float> weights = verifier_weights(); !weights.empty(); ++count) {
    const VerifierOdds one = Network(weights).run(tokens);
    sum = {sum.against_chance + one.against_chance, sum.against_alike + one.against_alike};
  }
  return {sum.against_chance / count, sum.against_alike / count};
}

VerifierOdds single_odds(std::span<const Token> tokens) {
  std::span<const float> weights = verifier_weights();
  return Network(weights).run(tokens);
}

}  // namespace earmark
