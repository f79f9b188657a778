#include "core/fingerprint/triplets.h"

#include <cmath>
#include <optional>

namespace earmark {
namespace {

/// Rounded, so that no maths library's last digit can change a stored key.
float steps_of_bin(uint16_t bin) {
  static const std::array<float, kBins> steps = [] {
    constexpr double kParts = 64;
    std::array<float, kBins> all{};
    for (size_t i = 1; i < kBins; ++i)
      all[i] = static_cast<float>(std::round(kGapStepsAnOctave * std::log2(i) * kParts) / kParts);
    return all;
  }();
  return steps[bin];
}

std::optional<TripletKey> key_of(const std::array<Peak, 3>& peaks) {
  const Frames first = std::min(std::min(peaks[0].time, peaks[1].time), peaks[2].time);
  const Frames last = std::max(std::max(peaks[0].time, peaks[1].time), peaks[2].time);
  if (last - first < kLeastSpan) return std::nullopt;
  // In order of bin, with no branch: each is its bin, above its time from the first.
  constexpr unsigned kTimeBits = 8;
  static_assert(kMostSpan < 1 << kTimeBits);
  const auto packed = [&](size_t i) { return peaks[i].bin << kTimeBits | (peaks[i].time - first); };
  const int low = std::min(std::min(packed(0), packed(1)), packed(2));
  const int high = std::max(std::max(packed(0), packed(1)), packed(2));
  const int middle = packed(0) + packed(1) + packed(2) - low - high;
  const auto nearest = [](float steps) { return static_cast<int>(std::floor(steps + 0.5F)); };
  const int low_gap = nearest(steps_of_bin(middle >> kTimeBits) - steps_of_bin(low >> kTimeBits));
  const int high_gap = nearest(steps_of_bin(high >> kTimeBits) - steps_of_bin(middle >> kTimeBits));
  if (!is_gap(low_gap) || !is_gap(high_gap)) return std::nullopt;
  constexpr int kTimes = 1 << kTimeBits;
  const int turn = nearest(turn_of({low % kTimes, middle % kTimes, high % kTimes}));
  return make_shape(low_gap, high_gap, turn) << kSizeBits |
         static_cast<TripletKey>(high >> kTimeBits) << kSpanBits |
         static_cast<TripletKey>((last - first - kLeastSpan) / kSpanStep);
}

}  // namespace

float steps_above(float bin) { return kGapStepsAnOctave * std::log2(bin); }

float turn_of(const std::array<Frames, 3>& times) {
  const auto last = static_cast<size_t>(std::ranges::max_element(times) - times.begin());
  const Frames span = times[last] - std::ranges::min(times);
  const Frames sixths =
      (2 * static_cast<Frames>(last) + 1) * span + times[(last + 1) % 3] - times[(last + 2) % 3];
  constexpr int kStepsASixth = kTurnSteps / 6;
  return static_cast<float>(kStepsASixth * sixths) / static_cast<float>(span);
}

std::vector<Triplet> triplets_of(std::span<const Peak> peaks, int density) {
  Peaks strong;  // with their grades for ranks
  for (const Peak& peak : peaks) {
    if (const size_t grade = triplet_grade(peak, density);
        grade < kTripletsOfGrade.size() && peak.bin >= kLowestTripletBin)
      strong.push_back({peak.time, peak.bin, static_cast<uint8_t>(grade)});
  }
  // A dense library's first rank alone is more than a grade.
  const int crowding = std::max(density, kRanks * kPeaksAGrade);
  std::vector<Triplet> triplets;
  Peaks partners;
  for (auto first = strong.begin(); first != strong.end(); ++first) {
    const auto end = std::find_if(first, strong.end(),
                                  [&](const Peak& peak) { return peak.time - first->time > kMostSpan; });
    partners.clear();
    for (size_t grade = 0; grade < kTripletsOfGrade.size(); ++grade)
      std::copy_if(first + 1, end, std::back_inserter(partners),
                   [&](const Peak& peak) { return peak.rank == grade; });
    partners.resize(std::min(partners.size(), kMostPartners));
    int wanted = (kTripletsOfGrade[first->rank] * kRanks * kPeaksAGrade + crowding - 1) / crowding;
    for (size_t third = 1; third < partners.size() && wanted > 0; ++third) {
      for (size_t second = 0; second < third && wanted > 0; ++second) {
        if (const std::optional<TripletKey> key = key_of({*first, partners[second], partners[third]})) {
          triplets.push_back({*key, first->time});
          --wanted;
        }
      }
    }
  }
  return triplets;
}

}  // namespace earmark
