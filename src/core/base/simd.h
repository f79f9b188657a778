#pragma once

namespace earmark {

/// Each has the ones before it. VNNI adds AVX-512's products of bytes. The first is what every processor of
/// the build's kind has, such as NEON, or WebAssembly's SIMD.
enum class Simd { portable, ssse3, avx2, avx512, vnni };

/// The widest vector instructions of this processor, unless $EARMARK_SIMD or `limit_simd` allows less.
Simd simd();
void limit_simd(Simd widest);

/// std::max by value, which compilers turn into one vector instruction.
template <class T>
constexpr T larger(T one, T other) {
  return one > other ? one : other;
}

/// The same for std::min.
constexpr float smaller(float one, float other) { return -larger(-one, -other); }

#if defined(__x86_64__)
namespace detail {
template <class Kernel>
[[gnu::target("avx2,fma,bmi,bmi2,popcnt"), gnu::flatten]] void run_avx2(Kernel& kernel) {
  kernel();
}
template <class Kernel>
[[gnu::target("avx512f,avx512vl,avx512bw,avx512dq,avx2,fma,bmi,bmi2,popcnt"), gnu::flatten]] void run_avx512(
    Kernel& kernel) {
  kernel();
}
}  // namespace detail
#endif

/// Runs `kernel`, whose plain loops the compiler vectorises once for each instruction set, in its fastest
/// form. What it cannot vectorise well is in core/vector.
template <class Kernel>
void vectorised(Kernel kernel) {
#if defined(__x86_64__)
  const Simd widest = simd();
  if (widest >= Simd::avx512) return detail::run_avx512(kernel);
  if (widest == Simd::avx2) return detail::run_avx2(kernel);
#endif
  kernel();
}

}  // namespace earmark
