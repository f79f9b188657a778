#include "core/base/simd.h"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <string_view>

namespace earmark {
namespace {

Simd supported() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2")) {
    const bool wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
                      __builtin_cpu_supports("avx512dq");
    if (!wide) return Simd::avx2;
    return __builtin_cpu_supports("avx512vnni") ? Simd::vnni : Simd::avx512;
  }
  if (__builtin_cpu_supports("ssse3")) return Simd::ssse3;
#endif
  return Simd::portable;
}

Simd allowed_by_environment() {
  const char* const value = std::getenv("EARMARK_SIMD");
  const std::string_view name = value != nullptr ? value : "";
  if (name == "portable") return Simd::portable;
  return name == "avx2" ? Simd::avx2 : Simd::vnni;
}

std::atomic<Simd>& chosen() {
  static std::atomic<Simd> level = std::min(supported(), allowed_by_environment());
  return level;
}

}  // namespace

Simd simd() { return chosen().load(std::memory_order_relaxed); }

void limit_simd(Simd widest) { chosen() = std::min(supported(), widest); }

}  // namespace earmark
