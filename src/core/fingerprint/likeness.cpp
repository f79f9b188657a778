#include "core/fingerprint/likeness.h"

#include <bit>

#include "core/fingerprint/keys.h"

namespace earmark {
namespace {

struct Count {
  int keyed = 0;
  int shared = 0;

  void add(std::span<const Peak> one, std::span<const Peak> other, Frames lag, Slack slack = {}) {
    for (const Peak& peak : one) {
      if (peak.rank >= kKeyedRanks) continue;
      ++keyed;
      shared += counterpart({peak.time + lag, peak.bin}, other, slack) != nullptr ? 1 : 0;
    }
  }
  [[nodiscard]] double share() const { return keyed == 0 ? 0 : static_cast<double>(shared) / keyed; }
};

}  // namespace

const Peak* counterpart(const Peak& peak, std::span<const Peak> peaks, Slack slack) {
  const Peak* nearest = nullptr;
  for (auto near = peaks.begin() + count_before(peaks, peak.time - slack.frames);
       near != peaks.end() && near->time <= peak.time + slack.frames; ++near) {
    if (std::abs(near->bin - peak.bin) > slack.bins) continue;
    if (nearest == nullptr || std::abs(near->time - peak.time) < std::abs(nearest->time - peak.time))
      nearest = &*near;
  }
  return nearest;
}

double shared_peaks(std::span<const Peak> one, std::span<const Peak> other, Frames lag, Slack slack) {
  Count count;
  count.add(one, other, lag, slack);
  return count.share();
}

float best_shared(std::span<const Peak> one, std::span<const Peak> other, Frames reach) {
  // For each bin, a bit for each of the frames up to `time` in which `other` has a peak near it.
  struct Trace {
    Frames time = 0;
    uint64_t bits = 0;

    [[nodiscard]] uint64_t until(Frames later) const {
      return later - time < 64 ? bits << (later - time) : 0;
    }
  };
  std::array<Trace, kBins> traces{};
  std::array<int, 64> counts{};
  const size_t lags = 2 * static_cast<size_t>(reach) + 3;
  auto next = other.begin();
  for (const Peak& peak : one) {
    const Frames latest = peak.time + reach + 1;
    for (; next != other.end() && next->time <= latest; ++next) {
      for (Trace& trace : std::span(traces).subspan(next->bin - 1U, 3))
        trace = {next->time, trace.until(next->time) | 1U};
    }
    for (uint64_t bits = traces[peak.bin].until(latest) % (uint64_t{1} << lags); bits != 0; bits &= bits - 1)
      ++counts[static_cast<size_t>(std::countr_zero(bits))];
  }
  int most = 0;
  for (size_t lag = 2; lag < lags; ++lag)
    most = std::max(most, counts[lag - 2] + counts[lag - 1] + counts[lag]);
  return one.empty() ? 0 : static_cast<float>(most) / static_cast<float>(one.size());
}

std::optional<double> likeness(std::span<const Peak> one, std::span<const Peak> other, Frames begin,
                               Frames lag) {
  constexpr int kLeastKeyed = 12;
  const auto block = [](std::span<const Peak> peaks, Frames first, Frames margin) {
    return between(peaks, first - margin, first + kLikenessBlock + margin);
  };
  Count count;
  count.add(block(one, begin, 0), block(other, begin + lag, Slack().frames), lag);
  count.add(block(other, begin + lag, 0), block(one, begin, Slack().frames), -lag);
  return count.keyed < kLeastKeyed ? std::nullopt : std::optional(count.share());
}

}  // namespace earmark
