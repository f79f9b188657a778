// Highway reads this file once for each instruction set, and with it the files that end in -inl.h.
//
// Only its headers are used. Its library would choose the set too, but it loads libstdc++, which the program
// links statically in order to start sooner.

#include "core/vector/kernels.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/vector/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace earmark::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Not a std::array, whose constructor is compiled for no instruction set, and on ARM cannot call a vector's.
template <class Vector, size_t kCount>
using Vectors = Vector[kCount];  // NOLINT(modernize-avoid-c-arrays)

}  // namespace earmark::HWY_NAMESPACE

#include "core/vector/convolve-inl.h"
#include "core/vector/dense-inl.h"
#include "core/vector/resample-inl.h"
#include "core/vector/rows-inl.h"

namespace earmark::HWY_NAMESPACE {

constexpr Kernels kKernels{dense, convolve<false>, halve, interpolate, add_rows};
#if HWY_TARGET == HWY_AVX3
constexpr Kernels kVnniKernels{dense, convolve<true>, halve, interpolate, add_rows};
#endif

}  // namespace earmark::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
const earmark::Kernels& earmark::kernels() {
  [[maybe_unused]] const Simd widest = simd();
#if HWY_TARGETS & HWY_AVX3
  if (widest >= Simd::avx512) return widest == Simd::vnni ? N_AVX3::kVnniKernels : N_AVX3::kKernels;
#endif
#if HWY_TARGETS & HWY_AVX2
  if (widest >= Simd::avx2) return N_AVX2::kKernels;
#endif
#if HWY_TARGETS & HWY_SSSE3
  if (widest >= Simd::ssse3) return N_SSSE3::kKernels;
#endif
  return HWY_STATIC_DISPATCH(kKernels);
}
#endif
