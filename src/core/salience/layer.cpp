#include "core/salience/layer.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#include "core/base/simd.h"

namespace earmark {
namespace {

/// A layer's outputs are padded to a multiple of this.
constexpr size_t kLargestGroup = 8;

// For each instruction set: its vector, as quads and as their halves; how many outputs' sums fit in its
// registers; and how to add each quad's four products to its sum. The factors are signed bytes, and the sizes
// of each two add up to 128 at most, so that their products fit in a half. Only a sum's lowest 16 bits count.

struct Portable {
  using Quads [[gnu::vector_size(16)]] = Quad;
  using Halves [[gnu::vector_size(16)]] = uint16_t;
  using Signed [[gnu::vector_size(16)]] = int16_t;
  static constexpr size_t kGroup = 4;
  /// Whether a sum is kept in two halves, which are still to be added.
  static constexpr bool kParted = true;

  static void add_products(Quads& sums, const Quads& quads, Quad factors) {
    const auto all = Halves(Quads{} + factors);
    sums = Quads(Halves(sums) + (Halves(quads) & 0xFF) * Halves(Signed(all << 8) >> 8) +
                 (Halves(quads) >> 8) * Halves(Signed(all) >> 8));
  }
  static void clamp_to_bytes(Signed& values) {
    values = values > 0 ? values : 0;
    values = values < UINT8_MAX ? values : UINT8_MAX;
  }
};

#if defined(__x86_64__)
// NOLINTBEGIN(portability-simd-intrinsics)
struct Avx2 {
  using Quads [[gnu::vector_size(32)]] = Quad;
  using Halves [[gnu::vector_size(32)]] = uint16_t;
  using Signed [[gnu::vector_size(32)]] = int16_t;
  static constexpr size_t kGroup = 4;
  static constexpr bool kParted = true;

  [[gnu::target("avx2")]] static void add_products(Quads& sums, const Quads& quads, Quad factors) {
    const __m256i all = _mm256_set1_epi32(static_cast<int>(factors));
    sums = Quads(Halves(sums) + Halves(_mm256_maddubs_epi16(__m256i(quads), all)));
  }
  [[gnu::target("avx2")]] static void clamp_to_bytes(Signed& values) {
    values =
        Signed(_mm256_min_epi16(_mm256_max_epi16(__m256i(values), __m256i{}), _mm256_set1_epi16(UINT8_MAX)));
  }
};

struct Avx512 {
  using Quads [[gnu::vector_size(64)]] = Quad;
  using Halves [[gnu::vector_size(64)]] = uint16_t;
  using Signed [[gnu::vector_size(64)]] = int16_t;
  static constexpr size_t kGroup = kLargestGroup;
  static constexpr bool kParted = true;

  [[gnu::target("avx512bw")]] static void add_products(Quads& sums, const Quads& quads, Quad factors) {
    const __m512i all = _mm512_set1_epi32(static_cast<int>(factors));
    sums = Quads(Halves(sums) + Halves(_mm512_maddubs_epi16(__m512i(quads), all)));
  }
  [[gnu::target("avx512bw")]] static void clamp_to_bytes(Signed& values) {
    values =
        Signed(_mm512_min_epi16(_mm512_max_epi16(__m512i(values), __m512i{}), _mm512_set1_epi16(UINT8_MAX)));
  }
};
// NOLINTEND(portability-simd-intrinsics)

struct Vnni : Avx512 {
  static constexpr bool kParted = false;

  [[gnu::target("avx512vnni")]] static void add_products(Quads& sums, const Quads& quads, Quad factors) {
    const __m512i all = _mm512_set1_epi32(static_cast<int>(factors));
    sums = Quads(_mm512_dpbusd_epi32(__m512i(sums), __m512i(quads), all));
  }
};
#endif

struct Layer {
  Quantisation quantisation;  ///< of the outputs
  int bits = 0;
  size_t outputs = 0;
  std::vector<Quad> factors;  ///< by tap, row of the input, and output
  std::vector<uint32_t> biases;
};

/// One step of one layer.
struct Job {
  const Layer& weights;
  size_t bins = 0;
  Quad* out = nullptr;
  /// Each row of the input under each tap.
  std::span<const Quad* const> rows;
};

/// Scales two units' sums down to bytes, which become the first and the third of `quads`.
template <class Set>
void to_bytes(typename Set::Quads& quads, const typename Set::Quads& first, const typename Set::Quads& third,
              int bits) {
  if constexpr (Set::kParted) {
    quads = ((first + (first >> 16)) & 0xFFFF) | ((third + (third << 16)) & 0xFFFF0000);
  } else {
    quads = (first & 0xFFFF) | third << 16;
  }
  auto values = typename Set::Signed(quads) >> bits;
  Set::clamp_to_bytes(values);
  quads = typename Set::Quads(values);
}

/// Works out a group of outputs for two vectors of bins at a time.
template <class Set>
void run_on(const Job& job) {
  using Quads = typename Set::Quads;
  constexpr size_t kLanes = sizeof(Quads) / sizeof(Quad);
  const size_t stride = FeatureMap::stride(job.bins);
  const size_t outputs = job.weights.outputs;
  const int bits = job.weights.bits;
  for (size_t bin = 0; bin < job.bins; bin += 2 * kLanes) {
    for (size_t first = 0; first < outputs; first += Set::kGroup) {
      Quads sums[2][Set::kGroup];  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
#pragma GCC unroll 8
      for (size_t j = 0; j < Set::kGroup; ++j)
        sums[0][j] = sums[1][j] = Quads{} + job.weights.biases[first + j];
      const Quad* factors = &job.weights.factors[first];
      for (const Quad* const row : job.rows) {
        Quads low;
        Quads high;
        std::memcpy(&low, row + bin, sizeof low);
        std::memcpy(&high, row + bin + kLanes, sizeof high);
#pragma GCC unroll 8
        for (size_t j = 0; j < Set::kGroup; ++j) {
          Set::add_products(sums[0][j], low, factors[j]);
          Set::add_products(sums[1][j], high, factors[j]);
        }
        factors += outputs;
      }
#pragma GCC unroll 4
      for (size_t i = 0; i < 2 * Set::kGroup; i += kQuadUnits) {
        const Quads* const four = &sums[i / Set::kGroup][i % Set::kGroup];
        Quads even;
        Quads odd;
        to_bytes<Set>(even, four[0], four[2], bits);
        to_bytes<Set>(odd, four[1], four[3], bits);
        const Quads quads = even | odd << 8;
        std::memcpy(
            job.out + (first + i % Set::kGroup) / kQuadUnits * stride + bin + i / Set::kGroup * kLanes,
            &quads, sizeof quads);
      }
    }
  }
  for (size_t row = 0; row < outputs / kQuadUnits; ++row)
    std::memset(job.out + row * stride + job.bins, job.weights.quantisation.zero,
                (stride - FeatureMap::kMargin - job.bins) * sizeof(Quad));
}

#if defined(__x86_64__)
[[gnu::target("avx512bw,avx512vnni"), gnu::flatten]] void run_vnni(const Job& job) { run_on<Vnni>(job); }
#endif

void run(const Job& job) {
#if defined(__x86_64__)
  auto wide = [&] { run_on<Avx512>(job); };
  auto narrow = [&] { run_on<Avx2>(job); };
  if (simd() == Simd::vnni) return run_vnni(job);
  if (simd() == Simd::avx512) return detail::run_avx512(wide);
  if (simd() == Simd::avx2) return detail::run_avx2(narrow);
#endif
  run_on<Portable>(job);
}

Layer take_layer(Weights& stored, const FeatureMap& input, const LayerShape& shape) {
  const std::span<const float> grid = stored.take("grid", {2});
  const Quantisation quantisation{
      grid[0], shape.ending == LayerShape::Ending::plain ? Quantisation::kMiddle : uint8_t{0}};
  const size_t outputs = shape.outputs;
  const size_t padded = (outputs + kLargestGroup - 1) / kLargestGroup * kLargestGroup;
  Layer weights{quantisation, static_cast<int>(grid[1]), padded, {}, std::vector<uint32_t>(padded)};
  const float fineness = std::exp2(grid[1]);
  const float scale = fineness * input.quantisation().level / quantisation.level;
  const size_t taps = static_cast<size_t>(shape.steps) * shape.bins;
  const std::span<const float> given = stored.take(
      "convolution",
      {static_cast<size_t>(shape.steps), static_cast<size_t>(shape.bins), input.units(), outputs});
  std::vector<int> wholes(given.size());
  vectorised([&] {
    std::ranges::transform(given, wholes.begin(),
                           [=](float weight) { return static_cast<int>(std::rint(scale * weight)); });
  });
  for (size_t unit = 0; shape.ending == LayerShape::Ending::residual && unit < outputs; ++unit) {
    const size_t passed = (taps / 2 * input.units() + unit) * outputs + unit;
    wholes[passed] = static_cast<int>(std::lrint(scale * (given[passed] + 1)));
  }
  std::vector<int> totals(outputs);
  weights.factors.resize(taps * input.units() / kQuadUnits * padded);
  vectorised([=, inputs = wholes.size() / outputs, in = wholes.data(), out = weights.factors.data(),
              sums = totals.data()] {
    for (size_t from = 0; from < inputs; ++from) {
      for (size_t unit = 0; unit < outputs; ++unit) {
        const int whole = in[from * outputs + unit];
        out[from / kQuadUnits * padded + unit] |= (static_cast<Quad>(whole) & 0xFF)
                                                  << 8 * (from % kQuadUnits);
        sums[unit] += whole;
      }
    }
  });
  const std::span<const float> biases = stored.take("biases", {outputs});
  for (size_t unit = 0; unit < outputs; ++unit) {
    // The half makes scaling down round to the nearest.
    const float levels = biases[unit] / quantisation.level + static_cast<float>(quantisation.zero) + 0.5F;
    weights.biases[unit] = static_cast<uint16_t>(std::lrint(levels * fineness - 0.5F) -
                                                 int64_t{input.quantisation().zero} * totals[unit]);
  }
  return weights;
}

}  // namespace

FeatureMap::FeatureMap(int steps, size_t units, size_t bins, Quantisation quantisation, int kept, Make make)
    : steps_(steps),
      units_(units),
      bins_(bins),
      quantisation_(quantisation),
      kept_(std::min(kept, steps)),
      make_(std::move(make)) {
  Line zeros;
  zeros.values.fill(quad_of(quantisation.zero, quantisation.zero, quantisation.zero, quantisation.zero));
  lines_.assign((static_cast<size_t>(kept_) + 1) * units / kQuadUnits * stride(bins) / kMargin + 1, zeros);
}

Quad* FeatureMap::slot(int number) {
  return reinterpret_cast<Quad*>(lines_.data()) + kMargin +
         static_cast<size_t>(number) * units_ / kQuadUnits * stride(bins_);
}

const Quad* FeatureMap::at(int step) {
  if (step < 0 || step >= steps_) return slot(kept_);
  for (; made_ <= step; ++made_) make_(made_, slot(made_ % kept_));
  return slot(step % kept_);
}

FeatureMap convolve(FeatureMap& input, const LayerShape& shape, Weights& weights, int kept) {
  Layer taken = take_layer(weights, input, shape);
  const Quantisation quantisation = taken.quantisation;
  const size_t outputs = taken.outputs;
  auto make = [&input, shape, layer = std::move(taken), rows = std::vector<const Quad*>()](
                  int step, Quad* out) mutable {
    rows.clear();
    for (int i = -shape.steps / 2; i <= shape.steps / 2; ++i) {
      const Quad* const first = input.at(step + i * shape.step_spacing);
      for (ptrdiff_t j = -shape.bins / 2; j <= shape.bins / 2; ++j) {
        for (size_t row = 0; row < input.units() / kQuadUnits; ++row)
          rows.push_back(first + j * shape.bin_spacing + row * FeatureMap::stride(input.bins()));
      }
    }
    run({layer, input.bins(), out, rows});
  };
  return {input.steps(), outputs, input.bins(), quantisation, kept, std::move(make)};
}

}  // namespace earmark
