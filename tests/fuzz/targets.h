#pragma once

#include <array>
#include <string>
#include <string_view>

namespace earmark {

/// One of our parsers. `accepts` takes any bytes and returns whether they were valid. It throws
/// std::logic_error if a promise of the parser is broken.
struct FuzzTarget {
  std::string_view name;
  bool (*accepts)(std::string_view bytes);
  std::string (*sample)();
};

extern const std::array<FuzzTarget, 13> kFuzzTargets;

}  // namespace earmark
