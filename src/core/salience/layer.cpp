#include "core/salience/layer.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/base/simd.h"

namespace earmark {
namespace {

struct Layer {
  Quantisation quantisation;  ///< of the outputs
  int bits = 0;
  size_t outputs = 0;
  std::vector<Quad> factors;  ///< by tap, row of the input, and output
  std::array<std::vector<uint32_t>, 2> wide_factors;
  std::vector<uint32_t> biases;
};

Layer take_layer(Weights& stored, const FeatureMap& input, const LayerShape& shape) {
  const std::span<const float> grid = stored.take("grid", {2});
  const Quantisation quantisation{
      grid[0], shape.ending == LayerShape::Ending::plain ? Quantisation::kMiddle : uint8_t{0}};
  const size_t outputs = shape.outputs;
  constexpr size_t kGroup = Convolution::kLargestGroup;
  const size_t padded = (outputs + kGroup - 1) / kGroup * kGroup;
  Layer weights{quantisation, static_cast<int>(grid[1]), padded, {}, {}, std::vector<uint32_t>(padded)};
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
  for (size_t part = 0; part < weights.wide_factors.size(); ++part) {
    std::vector<uint32_t>& wide = weights.wide_factors[part] = weights.factors;
    vectorised([&] {
      for (uint32_t& factors : wide) factors = widened(factors, part);
    });
  }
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
    const size_t bins = input.bins();
    const size_t stride = FeatureMap::stride(bins);
    kernels().convolve({rows,
                        layer.factors.data(),
                        {layer.wide_factors[0].data(), layer.wide_factors[1].data()},
                        layer.biases,
                        layer.bits,
                        bins,
                        out,
                        stride});
    for (size_t row = 0; row < layer.outputs / kQuadUnits; ++row)
      std::memset(out + row * stride + bins, layer.quantisation.zero,
                  (stride - FeatureMap::kMargin - bins) * sizeof(Quad));
  };
  return {input.steps(), outputs, input.bins(), quantisation, kept, std::move(make)};
}

}  // namespace earmark
