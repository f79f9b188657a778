#include "core/fingerprint/maxima.h"

#include <cmath>
#include <limits>

#include "core/base/simd.h"
#include "core/fingerprint/flagged_bins.h"

namespace earmark {
namespace {

constexpr size_t kRing = 2 * kFrameReach + 1;

constexpr float kNothing = -std::numeric_limits<float>::infinity();

size_t slot_of(int64_t frame) { return static_cast<size_t>(frame) % kRing; }

const Row& tilts() {
  static const Row row = [] {
    Row values{};
    for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin)
      values[bin] = kTilt * std::log(static_cast<float>(bin));
    return values;
  }();
  return row;
}

}  // namespace

Maxima Maxima::between(Frames begin, Frames end) const {
  const std::span<const Peak> part = earmark::between(points, begin, end);
  return {part, strengths.subspan(static_cast<size_t>(part.data() - points.data()), part.size())};
}

void Maxima::add_strongest(Frames begin, Frames end, int density, Peaks& peaks) const {
  vectorised([&] {
    size_t first = 0;
    size_t last = 0;
    for (auto at = static_cast<size_t>(count_before(points, begin));
         at < points.size() && points[at].time < end; ++at) {
      const Peak& peak = points[at];
      while (points[first].time < peak.time - kRivalReach) ++first;
      while (last < points.size() && points[last].time <= peak.time + kRivalReach) ++last;
      const float strength = strengths[at];
      int stronger = 0;
      for (size_t i = first; i < last; ++i) stronger += strengths[i] > strength ? 1 : 0;
      if (stronger < density)
        peaks.push_back({peak.time, peak.bin, static_cast<uint8_t>(stronger * kRanks / density)});
    }
  });
}

struct MaximaFinder::Rows {
  alignas(64) Row past;
  std::array<Row, kRing> surface;
  std::array<Row, kRing> widened;  ///< the surface's maximum over ±kBinReach
  std::array<Row, kRing> level;
};

MaximaFinder::MaximaFinder() : rows_(std::make_unique<Rows>()) {
  for (Row& row : rows_->widened) row.fill(kNothing);
}

MaximaFinder::~MaximaFinder() = default;

void MaximaFinder::push(const Spectrum& spectrum) {
  const size_t slot = slot_of(frames_);
  const float rate = 1 / std::min(static_cast<float>(frames_ + 1), kPastFrames);
  vectorised([&] {
    Row& surface = rows_->surface[slot];
    Row& past = rows_->past;
    for (size_t bin = 0; bin < kBins; ++bin) {
      const float value =
          kWhitenedShare * spectrum.whitened[bin] + (1 - kWhitenedShare) * spectrum.level[bin];
      past[bin] += rate * (value - past[bin]);
      surface[bin] = value - kPastShare * past[bin];
    }
    for (int bin = kLowestBin; bin < kLowestBin + kScannedBins; ++bin) {
      float most = surface[bin - kBinReach];
      for (int step = 1 - kBinReach; step <= kBinReach; ++step) most = larger(most, surface[bin + step]);
      rows_->widened[slot][bin] = most;
    }
    rows_->level[slot] = spectrum.level;
  });
  advance();
}

void MaximaFinder::finish() {
  for (Frames i = 0; i < kFrameReach; ++i) {
    rows_->widened[slot_of(frames_)].fill(kNothing);
    advance();
  }
}

/// Finds the maxima that the latest frame settles.
void MaximaFinder::advance() {
  const int64_t frame = frames_++ - kFrameReach;
  const Frames time = now_++ - kFrameReach;
  if (frame < 0) return;
  const Row& surface = rows_->surface[slot_of(frame)];
  const Row& level = rows_->level[slot_of(frame)];
  const Row& tilt = tilts();
  std::array<uint8_t, kBins> is_maximum;
  vectorised([&] {
    const std::array<Row, kRing>& widened = rows_->widened;
    const Row& values = surface;
    std::array<uint8_t, kBins> flags;
    for (size_t bin = 0; bin < kBins; ++bin) {
      float most = widened[0][bin];
      for (size_t slot = 1; slot < kRing; ++slot) most = larger(most, widened[slot][bin]);
      flags[bin] = values[bin] >= most ? 1 : 0;
    }
    is_maximum = flags;
  });
  for_each_flagged_bin(is_maximum, [&](uint16_t bin) {
    if (level[bin] < kQuietestPeak || surface[bin] == surface[bin - 1]) return;  // silence, or a plateau
    points_.push_back({time, bin, 0});
    strengths_.push_back(surface[bin] + kLevelShare * level[bin] + tilt[bin]);
  });
}

void MaximaFinder::drop_before(Frames time) {
  const ptrdiff_t count = count_before(points_, time);
  points_.erase(points_.begin(), points_.begin() + count);
  strengths_.erase(strengths_.begin(), strengths_.begin() + count);
}

void MaximaFinder::count_from(Frames time) {
  for (Peak& point : points_) point.time -= time;
  now_ -= time;
}

}  // namespace earmark
