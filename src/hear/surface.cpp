#include "hear/surface.h"

#include <numeric>

#include "support/simd.h"

namespace earmark {
namespace {

/// (1 + x/8)^8, which grows more gently than e^x, so that one bright point does not decide a bin.
float rough_exp(float x) {
  const float base = larger(1 + x / 8, 0.0F);
  const float fourth = (base * base) * (base * base);
  return fourth * fourth;
}

}  // namespace

Surface::Surface(std::span<const Row> rows)
    : frames_(static_cast<Frames>(rows.size())),
      stride_(rows.size() + size_t{2} * kMargin),
      values_(kBins * stride_) {
  const float share = 1 / static_cast<float>(rows.size());
  vectorised([&] {
    Row all_odds{};
    for (const Row& row : rows) {
      for (size_t bin = 0; bin < kBins; ++bin) means_[bin] += share * row[bin];
    }
    for (const Row& row : rows) {
      for (size_t bin = 0; bin < kBins; ++bin) {
        const float value = row[bin] - means_[bin];
        const float odds = rough_exp(value);
        variances_[bin] += share * value * value;
        promises_[bin] += odds * value;
        all_odds[bin] += odds;
      }
    }
    for (size_t bin = 0; bin < kBins; ++bin) promises_[bin] /= all_odds[bin];
  });
  // One bin of a short clip is too small a sample, so each variance leans on the common one.
  const float common = std::accumulate(variances_.begin(), variances_.end(), 0.0F) / kScannedBins;
  constexpr float kLeastVariance = 0.01F;
  for (float& variance : variances_) variance = (variance + common) / 2 + kLeastVariance;

  constexpr size_t kTile = 16;  // frames turned at a time, which stay in the cache
  for (size_t first = 0; first < rows.size(); first += kTile) {
    const size_t end = std::min(first + kTile, rows.size());
    for (size_t bin = kLowestBin; bin <= kHighestBin; ++bin) {
      for (size_t time = first; time < end; ++time)
        values_[bin * stride_ + kMargin + time] = rows[time][bin] - means_[bin];
    }
  }
}

}  // namespace earmark
