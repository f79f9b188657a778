#include "fingerprint/likeness.h"

#include "fingerprint/keys.h"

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
