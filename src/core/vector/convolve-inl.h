// Kernels::convolve. With kVnni a sum takes a quad's whole lane. Without, it is kept in the lane's two
// halves, which are added at the end.

namespace earmark::HWY_NAMESPACE {

constexpr hn::ScalableTag<Quad> kQuads;
constexpr hn::Repartition<int16_t, decltype(kQuads)> kHalves;
using Quads = hn::Vec<decltype(kQuads)>;
using Halves = hn::Vec<decltype(kHalves)>;

/// So many outputs' sums fit in the registers, for two vectors of bins.
constexpr size_t kGroup = HWY_TARGET == HWY_AVX3 ? Convolution::kLargestGroup : kQuadUnits;

constexpr bool kMultipliesBytes = (HWY_TARGET & (HWY_SSSE3 | HWY_AVX2 | HWY_AVX3)) != 0;

/// Adds the products of `values` and `factors`: of their bytes if kMultipliesBytes, else of their halves.
/// Highway 1.0 cannot name x86's products of bytes, which take half the time.
template <bool kVnni>
HWY_INLINE Halves add_products(Halves sums, Halves values, Halves factors) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (!kVnni) return sums + Halves{_mm512_maddubs_epi16(values.raw, factors.raw)};
  asm("vpdpbusd %2, %1, %0" : "+v"(sums.raw) : "v"(values.raw), "v"(factors.raw));
  return sums;
#elif HWY_TARGET == HWY_AVX2
  return sums + Halves{_mm256_maddubs_epi16(values.raw, factors.raw)};
#elif HWY_TARGET == HWY_SSSE3
  return sums + Halves{_mm_maddubs_epi16(values.raw, factors.raw)};
#else
  return sums + values * factors;
#endif
}

/// Goes through all the rows, at two vectors of bins, with each half of a quad moved down by kShift bits.
template <bool kVnni, int kShift>
HWY_INLINE void add_taps(Halves* sums, const Convolution& job, size_t bin, const uint32_t* factors) {
  constexpr hn::RebindToUnsigned<decltype(kHalves)> kUnsigned;
  for (const Quad* const row : job.rows) {
    const auto low = hn::BitCast(kUnsigned, hn::LoadU(kQuads, row + bin));
    const auto high = hn::BitCast(kUnsigned, hn::LoadU(kQuads, row + bin + hn::Lanes(kQuads)));
    HWY_UNROLL(8)
    for (size_t j = 0; j < kGroup; ++j) {
      const Halves all = hn::BitCast(kHalves, hn::Set(kQuads, factors[j]));
      sums[j] = add_products<kVnni>(sums[j], hn::BitCast(kHalves, hn::ShiftRight<kShift>(low)), all);
      sums[kGroup + j] =
          add_products<kVnni>(sums[kGroup + j], hn::BitCast(kHalves, hn::ShiftRight<kShift>(high)), all);
    }
    factors += job.biases.size();
  }
}

/// Scales two units' sums down to bytes, which become the first and the third of each quad.
template <bool kVnni>
HWY_INLINE Quads to_bytes(Halves first, Halves third, int bits) {
  Quads low = hn::BitCast(kQuads, first);
  Quads high = hn::ShiftLeft<16>(hn::BitCast(kQuads, third));
  if constexpr (!kVnni) {
    low += hn::ShiftRight<16>(low);
    high += hn::BitCast(kQuads, third);
  }
  const Quads mask = hn::Set(kQuads, UINT16_MAX);
  const Halves values = hn::ShiftRightSame(hn::BitCast(kHalves, (low & mask) | hn::AndNot(mask, high)), bits);
  return hn::BitCast(kQuads, hn::Min(hn::Max(values, hn::Zero(kHalves)), hn::Set(kHalves, UINT8_MAX)));
}

template <bool kVnni>
void convolve(const Convolution& given) {
  const Convolution job = given;  // which no store can then be thought to change
  constexpr size_t kLanes = hn::MaxLanes(kQuads);
  static_assert(Convolution::kLargestBlock % (2 * kLanes) == 0);
  for (size_t bin = 0; bin < job.bins; bin += 2 * kLanes) {
    for (size_t first = 0; first < job.biases.size(); first += kGroup) {
      Vectors<Halves, 2 * kGroup> sums;
      HWY_UNROLL(16)
      for (size_t j = 0; j < 2 * kGroup; ++j)
        sums[j] = hn::BitCast(kHalves, hn::Set(kQuads, job.biases[first + j % kGroup]));
      // Both parts in one pass would need more registers than WebAssembly gets on x86.
      add_taps<kVnni, 0>(sums, job, bin, (kMultipliesBytes ? job.factors : job.wide_factors[0]) + first);
      if constexpr (!kMultipliesBytes) add_taps<kVnni, 8>(sums, job, bin, job.wide_factors[1] + first);
      HWY_UNROLL(4)
      for (size_t j = 0; j < 2 * kGroup; j += kQuadUnits) {
        const Quads even = to_bytes<kVnni>(sums[j], sums[j + 2], job.bits);
        const Quads odd = to_bytes<kVnni>(sums[j + 1], sums[j + 3], job.bits);
        hn::StoreU(even | hn::ShiftLeft<8>(odd), kQuads,
                   job.out + (first + j % kGroup) / kQuadUnits * job.stride + bin + j / kGroup * kLanes);
      }
    }
  }
}

}  // namespace earmark::HWY_NAMESPACE
