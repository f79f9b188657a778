// Fuzzes the parser that $EARMARK_FUZZ_TARGET names. With $EARMARK_FUZZ_SEEDS instead, it makes a folder
// there for each parser, with a sample in it.

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "fuzz/targets.h"

namespace {

const earmark::FuzzTarget* chosen = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* const seeds = std::getenv("EARMARK_FUZZ_SEEDS");
  const char* const name = std::getenv("EARMARK_FUZZ_TARGET");
  for (const earmark::FuzzTarget& target : earmark::kFuzzTargets) {
    if (name != nullptr && target.name == name) chosen = &target;
    if (seeds == nullptr) continue;
    const std::filesystem::path folder = std::filesystem::path(seeds) / target.name;
    std::filesystem::create_directories(folder);
    std::ofstream(folder / "sample") << target.sample();
  }
  if (chosen == nullptr) std::exit(seeds != nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  chosen->accepts({reinterpret_cast<const char*>(bytes), size});
  return 0;
}
