// The first byte picks the parser. With $EARMARK_FUZZ_SEEDS, it first writes a sample for each there.

#include <filesystem>
#include <fstream>

#include "fuzz/targets.h"

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  const char* const folder = std::getenv("EARMARK_FUZZ_SEEDS");
  char number = 0;
  for (const earmark::FuzzTarget& target : earmark::kFuzzTargets) {
    if (folder != nullptr)
      std::ofstream(std::filesystem::path(folder) / target.name) << number++ << target.sample();
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  if (size > 0)
    earmark::kFuzzTargets[bytes[0] % earmark::kFuzzTargets.size()].accepts(
        {reinterpret_cast<const char*>(bytes) + 1, size - 1});
  return 0;
}
