#include "core/base/weights.h"

#include <gtest/gtest.h>

#include <random>

#include "core/test_weights.h"
#include "core/vector/dense.h"
#include "earmark/error.h"

namespace earmark {
namespace {

TEST(Weights, SayWhereTheyDoNotFitTheCode) {
  const auto complaint = [](const std::string& lines, size_t count) -> std::string {
    try {
      const TestWeights file(lines, std::vector<float>(count));
      Weights weights = file.open();
      weights.expect("point", std::to_array<Feature>({{"level"}, {"slope", 2}}));
      weights.take("layer", {3, 2});
      weights.finish();
      return "";
    } catch (const Error& error) {
      return error.what();
    }
  };
  EXPECT_EQ(complaint("test 1\npoint: level slope*2\nlayer 3 2\n", 6), "");
  for (const auto& [lines, count, cause] : std::to_array<std::tuple<const char*, size_t, const char*>>(
           {{"test 2\npoint: level slope*2\nlayer 3 2\n", 6, R"(has "test 2" where the code needs "test 1")"},
            {"test 1\npoint: slope*2 level\nlayer 3 2\n", 6, R"(needs "point: level slope*2")"},
            {"test 1\npoint: level slope*2\nlayer 2 3\n", 6, R"(needs "layer 3 2")"},
            {"test 1\npoint: level slope*2\n", 6, R"(needs "layer 3 2")"},
            {"test 1\npoint: level slope*2\nlayer 3 2\nlast 1\n", 7, R"(has "last 1")"},
            {"test 1\npoint: level slope*2\nlayer 3 2\n", 5, "ends within layer"},
            {"test 1\npoint: level slope*2\nlayer 3 2\n", 7, "longer than its header says"}})) {
    EXPECT_NE(complaint(lines, count).find(cause), std::string::npos) << cause;
  }
  EXPECT_THROW(Weights("", "test", 1), Error);
}

TEST(Dense, GivesWhatPlainSumsGiveAtAnyWidth) {
  constexpr size_t kInputs = 7;
  std::mt19937 random(3);
  const auto some = [&](size_t count) {
    std::vector<float> numbers(count);
    for (float& number : numbers) number = std::normal_distribution<float>()(random);
    return numbers;
  };
  for (const size_t width : {1, 3, 8, 24, 32, 43, 64}) {
    const std::vector<float> inputs = some(kInputs);
    const std::vector<float> numbers = some((kInputs + 1) * width);
    const TestWeights file("test 1\nlayer 8 " + std::to_string(width) + "\n", numbers);
    Weights weights = file.open();
    const Dense layer(weights, "layer", kInputs, width);
    std::vector<float> outputs(width);
    vectorised([&] { layer.apply(inputs, outputs); });
    for (size_t j = 0; j < width; ++j) {
      float sum = numbers[kInputs * width + j];
      for (size_t i = 0; i < kInputs; ++i) sum += inputs[i] * numbers[i * width + j];
      EXPECT_NEAR(outputs[j], sum, 1e-5) << width;
    }
  }
}

}  // namespace
}  // namespace earmark
