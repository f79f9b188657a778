// Kernels::add_rows.

namespace earmark::HWY_NAMESPACE {

inline void add_rows(const int8_t* values, std::span<const int32_t> starts, int16_t* sums) {
  constexpr hn::ScalableTag<int16_t> kSums;
  constexpr hn::Rebind<int8_t, decltype(kSums)> kValues;
  constexpr size_t kLanes = hn::MaxLanes(kSums);
  constexpr size_t kVectors = Kernels::kRowWidth / kLanes;
  Vectors<hn::Vec<decltype(kSums)>, kVectors> held;
  HWY_UNROLL(8)
  for (size_t i = 0; i < kVectors; ++i) held[i] = hn::LoadU(kSums, sums + i * kLanes);
  for (const int32_t start : starts) {
    const int8_t* const row = values + start;
    HWY_UNROLL(8)
    for (size_t i = 0; i < kVectors; ++i)
      held[i] += hn::PromoteTo(kSums, hn::LoadU(kValues, row + i * kLanes));
  }
  HWY_UNROLL(8)
  for (size_t i = 0; i < kVectors; ++i) hn::StoreU(held[i], kSums, sums + i * kLanes);
}

}  // namespace earmark::HWY_NAMESPACE
