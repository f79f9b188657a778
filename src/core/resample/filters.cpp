#include "core/resample/filters.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/base/simd.h"

namespace earmark {
namespace {

/// Kaiser's figures for a window that stops 84 dB: its shape, and its length times the width of the edge.
constexpr float kShape = 8.3F;
constexpr double kTapsByEdge = 5.3;
/// Where an output can have more places than this, it is blended from the two nearest.
constexpr int64_t kMostPlaces = 512;

constexpr size_t kWidth = 8;
using Lanes [[gnu::vector_size(kWidth * sizeof(float))]] = float;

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

void load(Lanes& lanes, const float* values) { std::memcpy(&lanes, values, sizeof lanes); }

/// Leaves `sums` to be added across.
void multiply(Lanes& sums, const float* samples, const float* filter, size_t taps) {
  for (size_t i = 0; i < taps; i += kWidth) {
    Lanes some;
    Lanes weights;
    load(some, samples + i);
    load(weights, filter + i);
    sums = i == 0 ? some * weights : sums + some * weights;
  }
}

/// In each half of `sums`: those of the neighbours in that half of `one`, and then of `other`.
void add_neighbours(Lanes& sums, const Lanes& one, const Lanes& other) {
  sums = __builtin_shufflevector(one, other, 0, 2, 8, 10, 4, 6, 12, 14) +
         __builtin_shufflevector(one, other, 1, 3, 9, 11, 5, 7, 13, 15);
}

/// Writes the sum of each of kWidth vectors, and spoils them.
void add_across(Lanes* parts, float* out) {
  for (size_t i = 0; i < 4; ++i) add_neighbours(parts[i], parts[2 * i], parts[2 * i + 1]);
  for (size_t i = 0; i < 2; ++i) add_neighbours(parts[i], parts[2 * i], parts[2 * i + 1]);
  const Lanes sums = __builtin_shufflevector(parts[0], parts[1], 0, 1, 2, 3, 8, 9, 10, 11) +
                     __builtin_shufflevector(parts[0], parts[1], 4, 5, 6, 7, 12, 13, 14, 15);
  std::memcpy(out, &sums, sizeof sums);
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

/// An output is the mean of an even sample, and of what the odd ones give for its time.
void Halver::drain(std::vector<float>& out) {
  constexpr size_t kVectors = 8;
  constexpr size_t kBatch = kVectors * kWidth;
  if (odd_.size() < taps_.size()) return;
  const size_t count = odd_.size() - taps_.size() + 1;
  const size_t before = out.size();
  for (std::vector<float>* const each : {&even_, &odd_}) each->resize(each->size() + kBatch);
  out.resize(before + count + kBatch);
  vectorised([=, taps = std::span(taps_), even = even_.data(), odd = odd_.data(), to = &out[before]] {
    for (size_t first = 0; first < count; first += kBatch) {
      Lanes sums[kVectors];  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
#pragma GCC unroll 8
      for (size_t i = 0; i < kVectors; ++i) load(sums[i], even + first + i * kWidth + taps.size() / 2);
      for (size_t tap = 0; tap < taps.size() / 2; ++tap) {
#pragma GCC unroll 8
        for (size_t i = 0; i < kVectors; ++i) {
          Lanes earlier;
          Lanes later;
          load(earlier, odd + first + i * kWidth + tap);
          load(later, odd + first + i * kWidth + taps.size() - 1 - tap);
          sums[i] += (earlier + later) * taps[tap];
        }
      }
#pragma GCC unroll 8
      for (size_t i = 0; i < kVectors; ++i) {
        const Lanes means = sums[i] / 2;
        std::memcpy(to + first + i * kWidth, &means, sizeof means);
      }
    }
  });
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
      taps_(taps_for(edge, kWidth)),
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
  out.resize(before + count + kWidth);
  const std::span<float> fresh = std::span(out).subspan(before, count);
  // What 44.1 and 48 kHz need on their way to 8.
  constexpr std::integral_constant<size_t, 16> kUsualTaps;
  vectorised([&] { taps_ == kUsualTaps ? filter(kUsualTaps, fresh) : filter(taps_, fresh); });
  out.resize(before + count);
}

/// It writes whole vectors, so there is room after `out`.
template <class Taps>
void Interpolator::filter(Taps taps, std::span<float> out) {
  constexpr size_t kBatch = 8 * kWidth;
  const int64_t period = input_ticks_;
  const auto [inputs, ticks] = std::div(output_ticks_, period);
  const double places_a_tick = static_cast<double>(places_) / static_cast<double>(period);
  const float* const filters = filters_.data();
  const float* in = pending_.data();
  int64_t late = late_;
  const auto work_out = [&, inputs = inputs, ticks = ticks](auto sums_at) {
    Lanes parts[kBatch]{};  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
    for (size_t first = 0; first < out.size(); first += kBatch) {
      const size_t count = std::min(kBatch, out.size() - first);
      for (size_t i = 0; i < count; ++i) {
        sums_at(parts[i]);
        late += ticks;
        in += inputs + (late >= period ? 1 : 0);
        late -= late >= period ? period : 0;
      }
      for (size_t i = 0; i < count; i += kWidth) add_across(parts + i, out.data() + first + i);
    }
  };
  if (places_ == period) {
    work_out([&](Lanes& sums) { multiply(sums, in, filters + static_cast<size_t>(late) * taps, taps); });
  } else {
    work_out([&](Lanes& sums) {
      const double place = static_cast<double>(late) * places_a_tick;
      const float* const earlier = filters + static_cast<size_t>(place) * taps;
      Lanes later{};
      multiply(sums, in, earlier, taps);
      multiply(later, in, earlier + taps, taps);
      sums += (later - sums) * static_cast<float>(place - std::floor(place));
    });
  }
  late_ = late;
  drop_first(pending_, static_cast<size_t>(in - pending_.data()));
}

}  // namespace earmark
