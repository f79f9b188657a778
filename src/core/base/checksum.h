#pragma once

#include <cstdint>
#include <string_view>

namespace earmark::hashing {

/// XXH3 of `bytes`: finds accidental damage at the speed of memory.
uint64_t checksum(std::string_view bytes, uint64_t seed);

}  // namespace earmark::hashing
