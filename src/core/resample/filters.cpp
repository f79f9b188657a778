#include "core/resample/filters.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/base/simd.h"
#include "core/vector/kernels.h"

namespace earmark {
namespace {

/// Kaiser's figures for a window that stops 84 dB: its shape, and its length times the width of the edge.
constexpr float kShape = 8.3F;
constexpr double kTapsByEdge = 5.3;
/// Where an output can have more places than this, it is blended from the two nearest.
constexpr int64_t kMostPlaces = 512;

/// Kaiser's window, which is 1 at 0 and ends at ±1.
float kaiser(float place) {
  const auto bessel = [](float quarter_square) {
    constexpr int kTerms = 16;
    float sum = 1;
#pragma GCC unroll 16
    for (int k = kTerms; k > 0; --k) sum = 1 + sum * quarter_square * (1 / static_cast<float>(k * k));
    return sum;
  };
  constexpr float kTop = kShape * kShape / 4;
  return bessel(kTop * (1 - place * place)) / bessel(kTop);
}

/// A low-pass filter whose middle is `late` samples after the middle one of its `taps`, which is the earlier
/// of two. It passes a constant unchanged. `angle` is its cut-off, in radians a sample.
void design(std::span<float> taps, double late, double angle) {
  const auto reach = static_cast<double>(taps.size()) / 2;
  const double first = 1 - reach - late;
  const double twice_cosine = 2 * std::cos(angle);
  double before = std::sin(angle * (first - 1));
  double sine = std::sin(angle * first);
  for (double time = first; float& tap : taps) {
    tap = static_cast<float>(time == 0 ? angle : sine / time);
    before = std::exchange(sine, twice_cosine * sine - before);
    ++time;
  }
  vectorised([=] {
    for (int i = 0; i < std::ssize(taps); ++i)
      taps[i] *= kaiser((static_cast<float>(first) + static_cast<float>(i)) / static_cast<float>(reach));
  });
  const auto scale = static_cast<float>(1 / std::accumulate(taps.begin(), taps.end(), 0.0));
  for (float& tap : taps) tap *= scale;
}

size_t taps_for(double edge, size_t multiple) {
  return multiple * static_cast<size_t>(std::ceil(kTapsByEdge / edge / static_cast<double>(multiple)));
}

void drop_first(std::vector<float>& samples, size_t count) {
  samples.erase(samples.begin(), samples.begin() + static_cast<ptrdiff_t>(count));
}

}  // namespace

Halver::Halver(double edge)
    : taps_(taps_for(edge, 4) / 2 + 2), even_(taps_.size() / 2), odd_(taps_.size() / 2) {
  design(taps_, 0.5, std::numbers::pi);
}

void Halver::push(std::span<const float> samples) {
  if (even_.size() > odd_.size() && !samples.empty()) {
    odd_.push_back(samples.front());
    samples = samples.subspan(1);
  }
  const size_t held = odd_.size();
  const size_t twos = samples.size() / 2;
  if (twos > 0) {
    even_.resize(held + twos);
    odd_.resize(held + twos);
    vectorised([=, even = &even_[held], odd = &odd_[held]] {
      for (size_t i = 0; i < twos; ++i) {
        even[i] = samples[2 * i];
        odd[i] = samples[2 * i + 1];
      }
    });
  }
  if (samples.size() % 2 != 0) even_.push_back(samples.back());
}

void Halver::drain(std::vector<float>& out) {
  constexpr size_t kBatch = Kernels::kHalvedAtOnce;
  if (odd_.size() < taps_.size()) return;
  const size_t count = odd_.size() - taps_.size() + 1;
  const size_t before = out.size();
  for (std::vector<float>* const each : {&even_, &odd_}) each->resize(each->size() + kBatch);
  out.resize(before + count + kBatch);
  kernels().halve(taps_, even_.data(), odd_.data(), std::span(out).subspan(before, count));
  out.resize(before + count);
  for (std::vector<float>* const each : {&even_, &odd_}) {
    each->resize(each->size() - kBatch);
    drop_first(*each, count);
  }
}

Interpolator::Interpolator(int from, int to, double edge)
    : input_ticks_(to / std::gcd(from, to)),
      output_ticks_(from / std::gcd(from, to)),
      places_(std::min(input_ticks_, kMostPlaces)),
      taps_(taps_for(edge, Interpolation::kParts)),
      filters_(static_cast<size_t>(places_ + 1) * taps_),
      pending_(taps_ / 2 - 1) {
  for (int64_t place = 0; place <= places_; ++place) {
    design(std::span(filters_).subspan(static_cast<size_t>(place) * taps_, taps_),
           static_cast<double>(place) / static_cast<double>(places_),
           std::numbers::pi * std::min(from, to) / from);
  }
}

void Interpolator::push(std::span<const float> samples) {
  pending_.insert(pending_.end(), samples.begin(), samples.end());
}

void Interpolator::drain(std::vector<float>& out) {
  if (pending_.size() < taps_) return;
  const int64_t ticks = static_cast<int64_t>(pending_.size() - taps_ + 1) * input_ticks_ - late_;
  const auto count = static_cast<size_t>((ticks + output_ticks_ - 1) / output_ticks_);
  const size_t before = out.size();
  out.resize(before + count + Interpolation::kBatch);
  Interpolation state{filters_.data(), taps_, places_, input_ticks_, output_ticks_, pending_.data(), late_};
  kernels().interpolate(state, std::span(out).subspan(before, count));
  out.resize(before + count);
  late_ = state.late;
  drop_first(pending_, static_cast<size_t>(state.in - pending_.data()));
}

}  // namespace earmark
