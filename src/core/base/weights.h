#pragma once

// A fitted model's file, as tools/fit/weights.py writes it. Lines of text come first: the model's name and
// version, the names of its features, and the name and shape of each array. An empty line ends them. The
// arrays follow from the next multiple of 64 bytes, as little-endian floats.

#include <span>
#include <string>
#include <string_view>

namespace earmark {

/// Some numbers that a model is given.
struct Feature {
  std::string_view name;
  size_t width = 1;
};

constexpr size_t width_of(std::span<const Feature> features) {
  size_t width = 0;
  for (const Feature& feature : features) width += feature.width;
  return width;
}

/// As "name name*width …".
std::string names_of(std::span<const Feature> features);

/// Reads such a file from the top. It throws an Error where the file is not what the code expects.
class Weights {
 public:
  /// `file` is aligned for floats. It and `model` outlive this.
  Weights(std::string_view file, std::string_view model, int version);

  void expect(std::string_view name, std::span<const Feature> features);
  std::span<const float> take(std::string_view name, std::initializer_list<size_t> shape);
  /// Says that the code needs no more.
  void finish();

 private:
  void expect_line(std::string_view line);

  std::string_view model_;
  std::string_view lines_;
  std::span<const float> numbers_;
};

}  // namespace earmark
