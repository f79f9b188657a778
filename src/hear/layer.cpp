#include "hear/layer.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "support/simd.h"
#include "support/weights.h"

namespace earmark {
namespace {

constexpr size_t kMostTaps = 15;
constexpr int kWeightBits = 11;

// For each instruction set: its vector of twins, how many outputs' sums fit in its registers, and how to add
// each twin's two products with `weights` to its sum.

struct Portable {
  using Vector [[gnu::vector_size(16)]] = uint32_t;
  using Signed [[gnu::vector_size(16)]] = int32_t;
  static constexpr size_t kGroup = 4;

  static void add_products(Vector& sums, const Vector& twins, Twin weights) {
#if defined(__x86_64__)
    sums += Vector(_mm_madd_epi16(__m128i(twins), __m128i(Vector{} + weights)));
#else
    sums += Vector((Signed(twins << 16) >> 16) * first_in(weights)) +
            Vector((Signed(twins) >> 16) * second_in(weights));
#endif
  }
};

#if defined(__x86_64__)
struct Avx2 {
  using Vector [[gnu::vector_size(32)]] = uint32_t;
  using Signed [[gnu::vector_size(32)]] = int32_t;
  static constexpr size_t kGroup = 4;

  [[gnu::target("avx2")]] static void add_products(Vector& sums, const Vector& twins, Twin weights) {
    sums += Vector(_mm256_madd_epi16(__m256i(twins), __m256i(Vector{} + weights)));
  }
};

struct Avx512 {
  using Vector [[gnu::vector_size(64)]] = uint32_t;
  using Signed [[gnu::vector_size(64)]] = int32_t;
  static constexpr size_t kGroup = 8;

  [[gnu::target("avx512bw")]] static void add_products(Vector& sums, const Vector& twins, Twin weights) {
    sums += Vector(_mm512_madd_epi16(__m512i(twins), __m512i(Vector{} + weights)));
  }
};
#endif

struct Weights {
  size_t rows = 0;  ///< of the input's twins
  size_t outputs = 0;
  std::vector<Twin> twins;  ///< by tap, row and output
  std::vector<uint32_t> biases;
  int floor = 0;
};

/// One step of one layer.
struct Job {
  const Weights& weights;
  size_t bins = 0;
  Twin* out = nullptr;
  const Twin* residue = nullptr;
  std::array<const Twin*, kMostTaps> taps{};
  size_t tap_count = 0;
};

/// Adds two units' biases to their sums, scales them down, adds their residue, and writes them as twins.
template <class Set>
void finish(const Job& job, size_t unit, size_t bin, const typename Set::Vector& first,
            const typename Set::Vector& second) {
  using Vector = typename Set::Vector;
  using Signed = typename Set::Signed;
  const size_t at = unit / 2 * Sheet::stride(job.bins) + bin;
  Vector residue{};
  if (job.residue != nullptr) std::memcpy(&residue, job.residue + at, sizeof residue);
  Signed low = (Signed(first + job.weights.biases[unit]) >> kWeightBits) + (Signed(residue << 16) >> 16);
  Signed high = (Signed(second + job.weights.biases[unit + 1]) >> kWeightBits) + (Signed(residue) >> 16);
  const Signed least = Signed{} + job.weights.floor;
  const Signed most = Signed{} + kLargestValue;
  low = low > least ? low : least;
  low = low < most ? low : most;
  high = high > least ? high : least;
  high = high < most ? high : most;
  const Vector twins = (Vector(low) & 0xFFFFU) | Vector(high) << 16;
  std::memcpy(job.out + at, &twins, sizeof twins);
}

/// Works out kGroup outputs for two vectors of bins at a time.
template <class Set, size_t kGroup>
void run_groups(const Job& job) {
  using Vector = typename Set::Vector;
  constexpr size_t kLanes = sizeof(Vector) / sizeof(Twin);
  const size_t stride = Sheet::stride(job.bins);
  const size_t rows = job.weights.rows;
  const size_t outputs = job.weights.outputs;
  for (size_t bin = 0; bin < job.bins; bin += 2 * kLanes) {
    for (size_t first = 0; first < outputs; first += kGroup) {
      Vector sums[kGroup][2]{};  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
      const Twin* weights = &job.weights.twins[first];
      for (size_t tap = 0; tap < job.tap_count; ++tap) {
        for (size_t row = 0; row < rows; ++row) {
          Vector low;
          Vector high;
          std::memcpy(&low, job.taps[tap] + row * stride + bin, sizeof low);
          std::memcpy(&high, job.taps[tap] + row * stride + bin + kLanes, sizeof high);
#pragma GCC unroll 8
          for (size_t j = 0; j < kGroup; ++j) {
            Set::add_products(sums[j][0], low, weights[(tap * rows + row) * outputs + j]);
            Set::add_products(sums[j][1], high, weights[(tap * rows + row) * outputs + j]);
          }
        }
      }
#pragma GCC unroll 4
      for (size_t j = 0; j < kGroup; j += 2) {
        finish<Set>(job, first + j, bin, sums[j][0], sums[j + 1][0]);
        finish<Set>(job, first + j, bin + kLanes, sums[j][1], sums[j + 1][1]);
      }
    }
  }
  for (size_t row = 0; row < outputs / 2; ++row)
    std::fill(job.out + row * stride + job.bins, job.out + (row + 1) * stride - Sheet::kMargin, 0);
}

template <class Set>
void run_on(const Job& job) {
  job.weights.outputs % Set::kGroup == 0 ? run_groups<Set, Set::kGroup>(job) : run_groups<Set, 2>(job);
}

void run(const Job& job) {
#if defined(__x86_64__)
  auto wide = [&] { run_on<Avx512>(job); };
  auto narrow = [&] { run_on<Avx2>(job); };
  if (simd() == Simd::avx512) return detail::run_avx512(wide);
  if (simd() == Simd::avx2) return detail::run_avx2(narrow);
#endif
  run_on<Portable>(job);
}

Weights take_layer(std::span<const float>& floats, size_t inputs, const LayerShape& shape) {
  constexpr float kScale = 1 << kWeightBits;
  const auto whole = [](float weight) {
    return static_cast<int>(std::lrint(std::clamp(weight * kScale, -32767.0F, 32767.0F)));
  };
  Weights weights{
      inputs / 2, shape.outputs, {}, {}, shape.ending == LayerShape::Ending::plain ? -kLargestValue : 0};
  for (size_t row = 0; row < weights.rows * shape.steps * shape.bins; ++row) {
    const std::span<const float> both = take_weights(floats, 2 * shape.outputs);
    for (size_t i = 0; i < shape.outputs; ++i)
      weights.twins.push_back(twin_of(whole(both[i]), whole(both[shape.outputs + i])));
  }
  // The half makes scaling down round to the nearest.
  for (const float bias : take_weights(floats, shape.outputs))
    weights.biases.push_back(static_cast<uint32_t>(std::lrint((bias * kValueScale + 0.5F) * kScale)));
  return weights;
}

}  // namespace

Sheet::Sheet(int steps, size_t units, size_t bins, int kept, Make make)
    : steps_(steps),
      units_(units),
      bins_(bins),
      kept_(std::min(kept, steps)),
      make_(std::move(make)),
      lines_((static_cast<size_t>(kept_) + 1) * units / 2 * stride(bins) / kMargin + 1) {}

Twin* Sheet::slot(int number) {
  return reinterpret_cast<Twin*>(lines_.data()) + kMargin +
         static_cast<size_t>(number) * units_ / 2 * stride(bins_);
}

const Twin* Sheet::at(int step) {
  if (step < 0 || step >= steps_) return slot(kept_);
  for (; made_ <= step; ++made_) make_(made_, slot(made_ % kept_));
  return slot(step % kept_);
}

Sheet convolve(Sheet& input, const LayerShape& shape, std::span<const float>& weights, int kept) {
  const auto make = [&input, shape, layer = take_layer(weights, input.units(), shape)](int step, Twin* out) {
    Job job{layer, input.bins(), out};
    for (int i = -shape.steps / 2; i <= shape.steps / 2; ++i) {
      const Twin* const row = input.at(step + i * shape.step_spacing);
      for (ptrdiff_t j = -shape.bins / 2; j <= shape.bins / 2; ++j)
        job.taps[job.tap_count++] = row + j * shape.bin_spacing;
    }
    if (shape.ending == LayerShape::Ending::residual) job.residue = input.at(step);
    run(job);
  };
  return {input.steps(), shape.outputs, input.bins(), kept, make};
}

}  // namespace earmark
