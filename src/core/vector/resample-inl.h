// Kernels::halve and Kernels::interpolate. Every sum is taken in one order, however wide the vectors are.

namespace earmark::HWY_NAMESPACE {

inline void halve(std::span<const float> taps, const float* even, const float* odd, std::span<float> out) {
  constexpr hn::ScalableTag<float> kFloats;
  constexpr size_t kLanes = hn::MaxLanes(kFloats);
  constexpr size_t kVectors = 8;
  Vectors<hn::Vec<decltype(kFloats)>, kVectors> sums;
  static_assert(Kernels::kHalvedAtOnce % (kVectors * kLanes) == 0);
  for (size_t first = 0; first < out.size(); first += kVectors * kLanes) {
    HWY_UNROLL(8)
    for (size_t i = 0; i < kVectors; ++i)
      sums[i] = hn::LoadU(kFloats, even + first + i * kLanes + taps.size() / 2);
    for (size_t tap = 0; tap < taps.size() / 2; ++tap) {
      const float* const earlier = odd + first + tap;
      const float* const later = odd + first + taps.size() - 1 - tap;
      const auto weight = hn::Set(kFloats, taps[tap]);
      HWY_UNROLL(8)
      for (size_t i = 0; i < kVectors; ++i)
        sums[i] +=
            (hn::LoadU(kFloats, earlier + i * kLanes) + hn::LoadU(kFloats, later + i * kLanes)) * weight;
    }
    HWY_UNROLL(8)
    for (size_t i = 0; i < kVectors; ++i)
      hn::StoreU(sums[i] * hn::Set(kFloats, 0.5F), kFloats, out.data() + first + i * kLanes);
  }
}

constexpr hn::CappedTag<float, Interpolation::kParts> kPartsTag;

/// In each lane, the sum of every kParts-th product.
HWY_INLINE hn::Vec<decltype(kPartsTag)> products(const float* samples, const float* filter, size_t taps) {
  auto sums = hn::LoadU(kPartsTag, samples) * hn::LoadU(kPartsTag, filter);
  for (size_t i = Interpolation::kParts; i < taps; i += Interpolation::kParts)
    sums += hn::LoadU(kPartsTag, samples + i) * hn::LoadU(kPartsTag, filter + i);
  return sums;
}

/// In each lane, the sum of kCount neighbours among `parts`, by pairs and then pairs of those.
template <size_t kCount, class Tag>
HWY_INLINE hn::Vec<Tag> added_across(Tag tag, const float* parts) {
  if constexpr (kCount == 1) {
    return hn::LoadU(tag, parts);
  } else {
    const auto low = added_across<kCount / 2>(tag, parts);
    const auto high = added_across<kCount / 2>(tag, parts + kCount / 2 * hn::Lanes(tag));
    return hn::ConcatEven(tag, high, low) + hn::ConcatOdd(tag, high, low);
  }
}

/// If kBlended, an output lies between two places.
template <bool kBlended>
HWY_INLINE void interpolate_by(size_t taps, Interpolation& state, std::span<float> out) {
  constexpr size_t kParts = Interpolation::kParts;
  const int64_t period = state.input_ticks;
  const int64_t inputs = state.output_ticks / period;
  const int64_t ticks = state.output_ticks % period;
  const double places_a_tick = static_cast<double>(state.places) / static_cast<double>(period);
  const float* const filters = state.filters;
  const float* in = state.in;
  int64_t late = state.late;
  HWY_ALIGN std::array<float, Interpolation::kBatch * kParts> parts{};
  for (size_t first = 0; first < out.size(); first += Interpolation::kBatch) {
    const size_t count = std::min(Interpolation::kBatch, out.size() - first);
    for (size_t i = 0; i < count; ++i) {
      const double place = static_cast<double>(late) * places_a_tick;
      const float* const filter =
          filters + (kBlended ? static_cast<size_t>(place) : static_cast<size_t>(late)) * taps;
      HWY_UNROLL(2)
      for (size_t lane = 0; lane < kParts; lane += hn::Lanes(kPartsTag)) {
        auto sums = products(in + lane, filter + lane, taps);
        if constexpr (kBlended)
          sums += (products(in + lane, filter + taps + lane, taps) - sums) *
                  hn::Set(kPartsTag, static_cast<float>(place - std::floor(place)));
        hn::StoreU(sums, kPartsTag, &parts[i * kParts + lane]);
      }
      late += ticks;
      in += inputs + (late >= period ? 1 : 0);
      late -= late >= period ? period : 0;
    }
    for (size_t i = 0; i < count; i += hn::Lanes(kPartsTag))
      hn::StoreU(added_across<kParts>(kPartsTag, &parts[i * kParts]), kPartsTag, out.data() + first + i);
  }
  state.in = in;
  state.late = late;
}

inline void interpolate(Interpolation& state, std::span<float> out) {
  constexpr size_t kUsualTaps = 16;  // what 44.1 and 48 kHz need on their way to 8
  if (state.places != state.input_ticks) return interpolate_by<true>(state.taps, state, out);
  if (state.taps == kUsualTaps) return interpolate_by<false>(kUsualTaps, state, out);
  interpolate_by<false>(state.taps, state, out);
}

}  // namespace earmark::HWY_NAMESPACE
