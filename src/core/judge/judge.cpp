// The odds start from what the match as a whole suggests, and each onset, note, band and half second then
// adds its marks. So evidence sums over time, and a band or a moment that shows nothing can add nothing.
// tools/fit/judge.py runs the same steps.

#include "core/judge/judge.h"

#include "core/vector/dense.h"

namespace earmark {
namespace {

constexpr int kVersion = 1;
constexpr size_t kUnits = 32;
constexpr size_t kGroupings = Token::kGroupings;
constexpr float kShareOfAGroup = 0.05F;
using Units = std::array<float, kUnits>;
using Marks = std::array<float, 2>;

template <size_t kCount>
void add_to(std::array<float, kCount>& sums, const std::array<float, kCount>& values, float share = 1) {
  for (size_t i = 0; i < kCount; ++i) sums[i] += share * values[i];
}

template <class Outputs = Units>
Outputs passed(const Dense& layer, std::span<const float> inputs) {
  Outputs outputs;
  layer.apply(inputs, outputs);
  return outputs;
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
  [[nodiscard]] Units over(float divisor) const {
    Units shares{};
    add_to(shares, sums, 1 / divisor);
    return shares;
  }
};

/// Of each group in each grouping.
using Pools = std::array<std::vector<Pool>, kGroupings>;

void add_to(Pools& pools, const Token& token, const Units& units) {
  for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
    const size_t group = token.groups[grouping];
    if (group >= pools[grouping].size()) pools[grouping].resize(group + 1);
    pools[grouping][group].add(units);
  }
}

class Network {
 public:
  explicit Network(Weights weights)
      : setting_(weights, "setting", width_of(kMatchFeatures), kUnits),
        ponder_(weights, "ponder", kUnits, kUnits),
        prior_(weights, "prior", kUnits, Marks().size()),
        read_(weights, "read", width_of(kTokenFeatures), kUnits),
        own_(weights, "own", kUnits, kUnits),
        from_all_(weights, "from_all", 2 * kUnits, kUnits),
        to_group_(for_each_grouping(weights, "to_group", kUnits)),
        from_group_(for_each_grouping(weights, "from_group", kUnits)),
        sum_up_(for_each_grouping(weights, "sum_up", kUnits)),
        mark_(for_each_grouping(weights, "mark", Marks().size())) {
    weights.finish();
  }

  [[nodiscard]] Marks run(const Evidence& evidence) const {
    const Units setting = rectified(passed(setting_, evidence.match.numbers));
    auto odds = passed<Marks>(prior_, rectified(passed(ponder_, setting)));
    const Pools pools = conferred(evidence.tokens, setting);
    for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
      for (const Pool& pool : pools[grouping]) {
        const Units summary = rectified(passed(sum_up_[grouping], pool.over(std::sqrt(pool.count + 2))));
        add_to(odds, passed<Marks>(mark_[grouping], summary), kShareOfAGroup);
      }
    }
    return odds;
  }

 private:
  using Layers = std::array<Dense, kGroupings>;

  static Layers for_each_grouping(Weights& weights, std::string_view name, size_t outputs) {
    const auto next = [&] { return Dense(weights, name, kUnits, outputs); };
    return {next(), next(), next(), next()};
  }

  /// Each token is read, and then read again with news of how the others of its groups fare, and how all do.
  [[nodiscard]] Pools conferred(std::span<const Token> tokens, const Units& setting) const {
    std::vector<Units> units(tokens.size());
    Pools news;
    Pool all;
    for (size_t i = 0; i < tokens.size(); ++i) {
      std::array<float, width_of(kTokenFeatures)> features;
      for (size_t j = 0; j < features.size(); ++j)
        features[j] = tokens[i].features[j] * (1 / Token::kStepsAUnit);
      units[i] = rectified(passed(read_, features));
      add_to(news, tokens[i], units[i]);
      all.add(units[i]);
    }
    for (size_t grouping = 0; grouping < kGroupings; ++grouping) {
      for (Pool& pool : news[grouping])
        pool.sums =
            passed(from_group_[grouping], rectified(passed(to_group_[grouping], pool.over(pool.count + 2))));
    }
    std::array<float, 2 * kUnits> whole;
    std::ranges::copy(setting, std::ranges::copy(all.over(all.count + 20), whole.begin()).out);
    const Units common = passed(from_all_, whole);
    Pools pools;
    for (size_t i = 0; i < tokens.size(); ++i) {
      Units sums = passed(own_, units[i]);
      add_to(sums, common);
      for (size_t grouping = 0; grouping < kGroupings; ++grouping)
        add_to(sums, news[grouping][tokens[i].groups[grouping]].sums);
      add_to(pools, tokens[i], rectified(sums));
    }
    return pools;
  }

  Dense setting_;
  Dense ponder_;
  Dense prior_;
  Dense read_;
  Dense own_;
  Dense from_all_;
  Layers to_group_;
  Layers from_group_;
  Layers sum_up_;
  Layers mark_;
};

Weights opened() {
  Weights weights(judge_weights(), "judge", kVersion);
  weights.expect("match", kMatchFeatures);
  weights.expect("token", kTokenFeatures);
  return weights;
}

}  // namespace

Odds judge(const Evidence& evidence) {
  static const Network network(opened());
  Marks odds;
  vectorised([&] { odds = network.run(evidence); });
  return {odds[0], odds[1]};
}

}  // namespace earmark
