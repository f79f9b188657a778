#include "match/surface.h"

#include <numeric>

#include "support/simd.h"

namespace earmark {

Surface::Surface(std::span<const Row> rows)
    : frames_(static_cast<Frames>(rows.size())), stride_(rows.size() + size_t{2} * kMargin), values_(kBins * stride_) {
  const float share = 1 / static_cast<float>(rows.size());
  vectorised([&] {
    for (const Row& row : rows) {
      for (size_t bin = 0; bin < kBins; ++bin) means_[bin] += share * row[bin];
    }
    for (const Row& row : rows) {
      for (size_t bin = 0; bin < kBins; ++bin) variances_[bin] += share * (row[bin] - means_[bin]) * (row[bin] - means_[bin]);
    }
  });
  // One bin of a short clip is too small a sample, so each variance leans on the common one.
  const float common = std::accumulate(variances_.begin(), variances_.end(), 0.0F) / kScannedBins;
  constexpr float kLeastVariance = 0.01F;
  for (float& variance : variances_) variance = (variance + common) / 2 + kLeastVariance;

  constexpr size_t kTile = 16;  // frames turned at a time, which stay in the cache
  for (size_t first = 0; first < rows.size(); first += kTile) {
    const size_t end = std::min(first + kTile, rows.size());
    for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
      for (size_t time = first; time < end; ++time) values_[bin * stride_ + kMargin + time] = rows[time][bin] - means_[bin];
    }
  }
}

}  // namespace earmark
