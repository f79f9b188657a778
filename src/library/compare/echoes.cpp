#include "library/compare/echoes.h"

#include <map>

#include "core/base/radix_sort.h"
#include "core/fingerprint/likeness.h"
#include "core/fingerprint/settings.h"
#include "core/fingerprint/triplets.h"
#include "core/hashing/hash_functions.h"

namespace earmark {
namespace {

/// One triplet in so many is used, chosen by its key.
constexpr uint64_t kTripletsThinned = 3;
/// So many ties with one lag, give or take the slack, within one block are worth checking.
constexpr size_t kLeastTies = 3;
constexpr Frames kEchoLagSlack = 2;
constexpr Frames kEchoBlock = to_frames(4);
/// Another encoding has most of a sound's keyed peaks, and another bar of the same music fewer than this
/// share.
constexpr float kEvenShare = 0.45F;
constexpr double kLeastEchoShare = 0.55;
/// An echo has ended once it is so many peaks short of that: about three seconds of other sound.
constexpr float kEchoLost = -30;
constexpr Slack kEchoSlack{2, 1};

/// A triplet, and the earlier ones with its key: their numbers, or its own.
struct Tie {
  Frames time;
  uint32_t previous;
  uint32_t first;
};

std::vector<Tie> ties_in(const Tape& tape) {
  struct Keyed {
    TripletKey key;
    uint32_t number;
  };
  std::vector<Tie> ties;
  std::vector<Keyed> keys;
  for (const Tape::Recording& recording : tape.recordings()) {
    for (const auto [key, time] : triplets_of(recording.peaks, Settings().density)) {
      if (hashing::scramble(key) % kTripletsThinned != 0) continue;
      const auto number = static_cast<uint32_t>(ties.size());
      keys.push_back({key, number});
      ties.push_back({time, number, number});
    }
  }
  std::vector<Keyed> spare;
  radix_sort(keys, spare, kTripletKeyBits, [](const Keyed& each) { return each.key; });
  for (size_t i = 1; i < keys.size(); ++i) {
    if (keys[i].key != keys[i - 1].key) continue;
    ties[keys[i].number].previous = keys[i - 1].number;
    ties[keys[i].number].first = ties[keys[i - 1].number].first;
  }
  return ties;
}

/// The last of some peaks up to which more than kEvenShare of them are `lag` frames earlier too.
template <class Iterator>
Frames edge_among(Iterator peak, Iterator end, const Tape::Recording& earlier, Frames lag, Frames edge) {
  for (float run = 0; peak != end && run > kEchoLost; ++peak) {
    if (peak->rank >= kKeyedRanks) continue;
    run += (counterpart({peak->time - lag, peak->bin}, earlier.peaks, kEchoSlack) != nullptr ? 1.0F : 0) -
           kEvenShare;
    if (run > 0) std::tie(run, edge) = std::pair(0.0F, peak->time);
  }
  return edge;
}

Echo grown(const Tape& tape, Frames time, Frames lag) {
  const Tape::Recording& earlier = tape.at(time - lag);
  const std::span<const Peak> peaks = between(tape.at(time).peaks, earlier.begin + lag, earlier.end + lag);
  const auto from = peaks.begin() + count_before(peaks, time);
  const Echo echo{edge_among(std::reverse_iterator(from), peaks.rend(), earlier, lag, time),
                  edge_among(from, peaks.end(), earlier, lag, time) + 1, lag};
  return shared_peaks(between(peaks, echo.begin, echo.end), earlier.peaks, -lag, kEchoSlack) >=
                 kLeastEchoShare
             ? echo
             : Echo();
}

}  // namespace

std::vector<Echo> echoes_in(const Tape& tape, Frames shortest, const std::function<void(double)>& on_share) {
  const std::vector<Tie> ties = ties_in(tape);
  std::vector<Echo> echoes;
  std::map<Frames, Frames> known_until;         // by lag
  std::vector<std::pair<Frames, Frames>> lags;  // each with its time
  for (size_t next = 0; next < ties.size();) {
    on_share(static_cast<double>(next) / static_cast<double>(ties.size()));
    const Frames block = ties[next].time;
    lags.clear();
    for (; next < ties.size() && ties[next].time < block + kEchoBlock; ++next) {
      const Tie& tie = ties[next];
      for (const uint32_t other : {tie.previous, ties[tie.previous].previous, tie.first}) {
        if (const Frames lag = tie.time - ties[other].time; lag >= shortest) lags.emplace_back(lag, tie.time);
      }
    }
    std::ranges::sort(lags);
    lags.erase(std::unique(lags.begin(), lags.end()), lags.end());
    std::erase_if(known_until, [&](const auto& known) { return known.second < block; });
    for (size_t first = 0, end = 0; first < lags.size(); first = end) {
      for (end = first + 1; end < lags.size() && lags[end].first - lags[end - 1].first <= kEchoLagSlack;)
        ++end;
      const auto [lag, time] = lags[(first + end) / 2];
      const auto known = known_until.lower_bound(lag - kEchoLagSlack);
      const bool is_known =
          known != known_until.end() && known->first <= lag + kEchoLagSlack && known->second > time;
      if (end - first < kLeastTies || is_known) continue;
      const Echo echo = grown(tape, time, lag);
      if (echo.end - echo.begin < shortest) continue;
      echoes.push_back(echo);
      known_until[lag] = echo.end;
    }
  }
  return echoes;
}

}  // namespace earmark
