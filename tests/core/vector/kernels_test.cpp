// The convolution and the resampler's kernels are tested with their callers.

#include "core/vector/kernels.h"

#include <gtest/gtest.h>

#include <random>

#include "core/base/simd.h"

namespace earmark {
namespace {

class EveryInstructionSet : public testing::TestWithParam<Simd> {
 protected:
  void SetUp() override { limit_simd(GetParam()); }
  void TearDown() override { limit_simd(Simd::vnni); }

  std::mt19937 random_{1};
};

TEST_P(EveryInstructionSet, AddsRowsAsAPlainLoopDoes) {
  std::vector<int8_t> values(1000);
  std::ranges::generate(values, [&] { return static_cast<int8_t>(random_()); });
  std::vector<int32_t> starts(200);
  std::ranges::generate(starts, [&] { return static_cast<int32_t>(random_() % 900) - 100; });
  std::array<int16_t, Kernels::kRowWidth> sums;
  sums.fill(7);
  auto expected = sums;
  for (const int32_t start : starts) {
    for (size_t i = 0; i < sums.size(); ++i) expected[i] += values[100 + start + i];
  }
  kernels().add_rows(&values[100], starts, sums.data());
  EXPECT_EQ(sums, expected);
}

TEST_P(EveryInstructionSet, GivesADenseLayerTheBitsOfAPlainLoop) {
  constexpr size_t kInputs = 13;
  constexpr size_t kOutputs = 32 + 8 + 3;
  std::vector<float> numbers((kInputs + 1) * kOutputs + kInputs);
  std::ranges::generate(numbers, [&] { return std::normal_distribution<float>()(random_); });
  const std::span<const float> inputs = std::span(numbers).last(kInputs);
  std::vector<float> outputs(kOutputs);
  kernels().dense(numbers.data(), inputs, outputs);
  for (size_t output = 0; output < kOutputs; ++output) {
    float sum = numbers[kInputs * kOutputs + output];
    for (size_t i = 0; i < kInputs; ++i) sum += inputs[i] * numbers[i * kOutputs + output];
    EXPECT_EQ(outputs[output], sum) << output;
  }
}

INSTANTIATE_TEST_SUITE_P(Kernels, EveryInstructionSet,
                         testing::Values(Simd::portable, Simd::ssse3, Simd::avx2, Simd::avx512));

}  // namespace
}  // namespace earmark
