#include "match/clip_keys.h"

#include <cmath>
#include <functional>

#include "support/simd.h"
#include "support/knob.h"

namespace earmark {
namespace {

#define kSummitsPerSecond KNOB("SUMMITS", 120)
#define kLeastSalience KNOB("LEASTSAL", 0)
constexpr float kTopRankPromise = 6;

struct Summit {
  Peak peak;
  float salience;
};

template <class T, class Value>
void keep_best(std::vector<T>& items, size_t count, Value value) {
  if (items.size() <= count) return;
  std::ranges::nth_element(items, items.begin() + static_cast<ptrdiff_t>(count), std::greater(), value);
  items.resize(count);
}

/// Points that stand above their neighbours in time. Neighbouring bins may both be summits, which gives
/// slack in frequency just where the clip leaves doubt.
std::vector<Summit> summits_of(std::span<const Row> salience) {
  constexpr size_t kReach = 2;
  std::vector<Summit> summits;
  for (size_t time = 0; time < salience.size(); time += kReach) {
    const Row& now = salience[time];
    const Row& before = salience[time >= kReach ? time - kReach : time];
    const Row& after = salience[std::min(time + kReach, salience.size() - 1)];
    std::array<uint8_t, kBins> stands_out;
    const float least=kLeastSalience;
    vectorised([&] {
      for (size_t bin = 0; bin < kBins; ++bin) stands_out[bin] = now[bin] >= larger(larger(before[bin], after[bin]), least) ? 1 : 0;
    });
    for (uint16_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
      if (stands_out[bin] == 0) continue;
      const float lean = after[bin] - before[bin];
      const float curve = 2 * now[bin] - before[bin] - after[bin];
      // The top of the parabola through the three points, to the nearest frame.
      const Frames nudge = 2 * std::abs(lean) > curve && time >= kReach ? (lean > 0 ? 1 : -1) : 0;
      summits.push_back({{static_cast<Frames>(time) + nudge, bin, 0}, now[bin] - KNOB("FP",0.7)*std::log(std::max<float>(bin,KNOB("FK",40))/100.f)});
    }
  }
  const double seconds = to_seconds(static_cast<double>(salience.size()));
  keep_best(summits, static_cast<size_t>(kSummitsPerSecond * std::max(seconds, (double)KNOB("MINSEC",3))), &Summit::salience);
  for (auto& s : summits) s.salience = KNOB("CAP",100)*std::tanh(s.salience/KNOB("CAP",100));
  std::ranges::sort(summits, {}, [](const Summit& summit) { return summit.peak.time * kBins + summit.peak.bin; });
  return summits;
}

}  // namespace

std::vector<ClipPair> sparse_pairs(std::span<const Peak> peaks, int fan_out) {
  std::vector<ClipPair> pairs;
  for (const Pair& pair : pair_peaks(peaks, fan_out)) {
    pairs.push_back({pair, kTopRankPromise - static_cast<float>(pair.first.rank + pair.second.rank) / 2});
  }
  std::ranges::stable_sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
}

std::vector<ClipPair> dense_pairs(std::span<const Row> salience, size_t count) {
  const std::vector<Summit> summits = summits_of(salience);
  std::vector<ClipPair> pairs;
  for (auto first = summits.begin(); first != summits.end(); ++first) {
    for (auto second = first + 1; second != summits.end(); ++second) {
      const Frames delta = second->peak.time - first->peak.time;
      if (delta > kMostDelta) break;
      if (can_pair(second->peak.bin - first->peak.bin, delta)) {
        pairs.push_back({{first->peak, second->peak}, (1-KNOB("ASYM",0))*first->salience + (1+KNOB("ASYM",0))*second->salience - KNOB("DTP",1)*delta/kMostDelta - KNOB("DFP",0.5)*std::abs(second->peak.bin - first->peak.bin)/127});
      }
    }
  }
  keep_best(pairs, count, &ClipPair::promise);
  std::ranges::sort(pairs, std::greater(), &ClipPair::promise);
  return pairs;
}

std::vector<Probe> probes_for(std::span<const ClipPair> pairs, double tempo, double pitch) {
  const auto nearest = [](double value) { return static_cast<int>(std::floor(value + 0.5)); };
  const double to_song = 1 / pitch;
  std::vector<Probe> probes;
  probes.reserve(2 * pairs.size());
  for (uint32_t i = 0; i < pairs.size(); ++i) {
    const auto& [pair, promise] = pairs[i];
    const int first = nearest(pair.first.bin * to_song);
    const int second = nearest(pair.second.bin * to_song);
    if (std::max(first, second) > kHighestBin) continue;
    const Frames delta = nearest((pair.second.time - pair.first.time) * tempo);
    const auto cell = static_cast<Position>(nearest(pair.first.time * tempo / kCellFrames));
    const auto ask = [&](Frames asked, float odds) {
      if (can_pair(second - first, asked)) probes.push_back({hash_key(make_key(first, second, asked)), cell, odds, i});
    };
    const Frames place = (delta - kLeastDelta) % kDeltaStep;
    const bool at_edge = place == 0 || place == kDeltaStep - 1;
    ask(delta, promise);
    ask(delta + (place < kDeltaStep / 2 ? -2 : 2), promise - (at_edge ? KNOB("NB1",0.5F) : KNOB("NB2",1.2F)));
  }
  return probes;
}

}  // namespace earmark
