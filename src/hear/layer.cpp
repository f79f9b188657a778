#include "hear/layer.h"

#include <algorithm>
#include <bit>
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

/// The weights of a twin's two values, and the same again, since 32 bits are the cheapest to spread over a
/// vector. Their sizes add up to 128 at most, so their two products fit in 16 bits.
using Factors = std::array<int8_t, 4>;

// For each instruction set: its vector of twins, how many outputs' sums fit in its registers, and how to add
// each twin's two products to its sum. A sum may wrap round on its way.

struct Portable {
  using Vector [[gnu::vector_size(16)]] = uint16_t;
  using Signed [[gnu::vector_size(16)]] = int16_t;
  static constexpr size_t kGroup = 4;

  static void add_products(Vector& sums, const Vector& twins, Factors factors) {
    sums +=
        (twins & 0xFF) * static_cast<uint16_t>(factors[0]) + (twins >> 8) * static_cast<uint16_t>(factors[1]);
  }
};

#if defined(__x86_64__)
struct Avx2 {
  using Vector [[gnu::vector_size(32)]] = uint16_t;
  using Signed [[gnu::vector_size(32)]] = int16_t;
  static constexpr size_t kGroup = 4;

  [[gnu::target("avx2")]] static void add_products(Vector& sums, const Vector& twins, Factors factors) {
    sums += Vector(_mm256_maddubs_epi16(__m256i(twins), _mm256_set1_epi32(std::bit_cast<int>(factors))));
  }
};

struct Avx512 {
  using Vector [[gnu::vector_size(64)]] = uint16_t;
  using Signed [[gnu::vector_size(64)]] = int16_t;
  static constexpr size_t kGroup = 8;

  [[gnu::target("avx512bw")]] static void add_products(Vector& sums, const Vector& twins, Factors factors) {
    sums += Vector(_mm512_maddubs_epi16(__m512i(twins), _mm512_set1_epi32(std::bit_cast<int>(factors))));
  }
};
#endif

struct Weights {
  Coding coding;  ///< of the outputs
  int bits = 0;
  size_t rows = 0;  ///< of the input's twins
  size_t outputs = 0;
  std::vector<Factors> factors;  ///< by tap, row and output
  std::vector<uint16_t> biases;
};

/// One step of one layer.
struct Job {
  const Weights& weights;
  size_t bins = 0;
  Twin* out = nullptr;
  std::array<const Twin*, kMostTaps> taps{};
  size_t tap_count = 0;
};

/// Adds two units' biases to their sums, scales them down, and writes them as twins.
template <class Set>
void finish(const Job& job, size_t unit, size_t bin, const typename Set::Vector& first,
            const typename Set::Vector& second) {
  using Vector = typename Set::Vector;
  using Signed = typename Set::Signed;
  Signed low = Signed(first + job.weights.biases[unit]) >> job.weights.bits;
  Signed high = Signed(second + job.weights.biases[unit + 1]) >> job.weights.bits;
  const Signed least{};
  const Signed most = least + UINT8_MAX;
  low = low > least ? low : least;
  low = low < most ? low : most;
  high = high > least ? high : least;
  high = high < most ? high : most;
  const Vector twins = Vector(low) | Vector(high) << 8;
  std::memcpy(job.out + unit / 2 * Sheet::stride(job.bins) + bin, &twins, sizeof twins);
}

/// Works out kGroup outputs for two vectors of bins at a time.
template <class Set, size_t kGroup>
void run_groups(const Job& job) {
  using Vector = typename Set::Vector;
  constexpr size_t kLanes = sizeof(Vector) / sizeof(Twin);
  const size_t stride = Sheet::stride(job.bins);
  const size_t rows = job.weights.rows / 4 * 4;  // which tells the compiler that none is left over
  const size_t outputs = job.weights.outputs;
  for (size_t bin = 0; bin < job.bins; bin += 2 * kLanes) {
    for (size_t first = 0; first < outputs; first += kGroup) {
      Vector sums[kGroup][2]{};  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
      const Factors* factors = &job.weights.factors[first];
      for (size_t tap = 0; tap < job.tap_count; ++tap) {
#pragma GCC unroll 4
        for (size_t row = 0; row < rows; ++row) {
          Vector low;
          Vector high;
          std::memcpy(&low, job.taps[tap] + row * stride + bin, sizeof low);
          std::memcpy(&high, job.taps[tap] + row * stride + bin + kLanes, sizeof high);
#pragma GCC unroll 8
          for (size_t j = 0; j < kGroup; ++j) {
            const Factors both = factors[(tap * rows + row) * outputs + j];
            Set::add_products(sums[j][0], low, both);
            Set::add_products(sums[j][1], high, both);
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
    std::memset(job.out + row * stride + job.bins, job.weights.coding.zero,
                (stride - Sheet::kMargin - job.bins) * sizeof(Twin));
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

Weights take_layer(std::span<const float>& floats, const Sheet& input, const LayerShape& shape) {
  const std::span<const float> grid = take_weights(floats, 2);
  const Coding coding{grid[0], shape.ending == LayerShape::Ending::plain ? Coding::kMiddle : uint8_t{0}};
  Weights weights{coding, static_cast<int>(grid[1]), input.units() / 2, shape.outputs, {}, {}};
  const float fineness = std::exp2(grid[1]);
  const float scale = fineness * input.coding().level / coding.level;
  const size_t taps = static_cast<size_t>(shape.steps) * shape.bins;
  std::vector<int> totals(shape.outputs);
  const size_t outputs = shape.outputs;
  const std::span<const float> given = take_weights(floats, taps * input.units() * outputs);
  std::vector<int8_t> wholes(given.size());
  vectorised([&] {
    std::ranges::transform(given, wholes.begin(), [=](float weight) {
      return static_cast<int8_t>(static_cast<int>(std::rint(scale * weight)));
    });
  });
  for (size_t unit = 0; shape.ending == LayerShape::Ending::residual && unit < outputs; ++unit) {
    const size_t passed = (taps / 2 * input.units() + unit) * outputs + unit;
    wholes[passed] = static_cast<int8_t>(std::lrint(scale * (given[passed] + 1)));
  }
  weights.factors.resize(given.size() / 2);
  vectorised([outputs, in = std::span(wholes), out = weights.factors.data(), sums = totals.data()] {
    for (size_t at = 0; at < in.size(); at += 2 * outputs) {
      for (size_t unit = 0; unit < outputs; ++unit) {
        const int8_t first = in[at + unit];
        const int8_t second = in[at + outputs + unit];
        out[at / 2 + unit] = {first, second, first, second};
        sums[unit] += first + second;
      }
    }
  });
  const std::span<const float> biases = take_weights(floats, shape.outputs);
  for (size_t unit = 0; unit < shape.outputs; ++unit) {
    // The half makes scaling down round to the nearest.
    const float levels = biases[unit] / coding.level + static_cast<float>(coding.zero) + 0.5F;
    weights.biases.push_back(static_cast<uint16_t>(std::lrint(levels * fineness - 0.5F) -
                                                   int64_t{input.coding().zero} * totals[unit]));
  }
  return weights;
}

}  // namespace

Sheet::Sheet(int steps, size_t units, size_t bins, Coding coding, int kept, Make make)
    : steps_(steps),
      units_(units),
      bins_(bins),
      coding_(coding),
      kept_(std::min(kept, steps)),
      make_(std::move(make)) {
  Line zeros;
  zeros.values.fill({coding.zero, coding.zero});
  lines_.assign((static_cast<size_t>(kept_) + 1) * units / 2 * stride(bins) / kMargin + 1, zeros);
}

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
  Weights taken = take_layer(weights, input, shape);
  const Coding coding = taken.coding;
  auto make = [&input, shape, layer = std::move(taken)](int step, Twin* out) {
    Job job{layer, input.bins(), out};
    for (int i = -shape.steps / 2; i <= shape.steps / 2; ++i) {
      const Twin* const row = input.at(step + i * shape.step_spacing);
      for (ptrdiff_t j = -shape.bins / 2; j <= shape.bins / 2; ++j)
        job.taps[job.tap_count++] = row + j * shape.bin_spacing;
    }
    run(job);
  };
  return {input.steps(), shape.outputs, input.bins(), coding, kept, std::move(make)};
}

}  // namespace earmark
