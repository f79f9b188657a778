// Kernels::dense.

namespace earmark::HWY_NAMESPACE {

/// Works out the outputs from `first` on, for as long as they fill kVectors vectors. Returns where it ends.
template <size_t kVectors, class Tag>
HWY_INLINE size_t dense_from(Tag tag, size_t first, const float* rows, std::span<const float> inputs,
                             std::span<float> outputs) {
  const size_t lanes = hn::Lanes(tag);
  for (; first + kVectors * lanes <= outputs.size(); first += kVectors * lanes) {
    Vectors<hn::Vec<Tag>, kVectors> sums;
    HWY_UNROLL(8)
    for (size_t j = 0; j < kVectors; ++j)
      sums[j] = hn::LoadU(tag, rows + inputs.size() * outputs.size() + first + j * lanes);
    for (size_t i = 0; i < inputs.size(); ++i) {
      const auto input = hn::Set(tag, inputs[i]);
      HWY_UNROLL(8)
      for (size_t j = 0; j < kVectors; ++j)
        sums[j] += input * hn::LoadU(tag, rows + i * outputs.size() + first + j * lanes);
    }
    HWY_UNROLL(8)
    for (size_t j = 0; j < kVectors; ++j) hn::StoreU(sums[j], tag, &outputs[first + j * lanes]);
  }
  return first;
}

inline void dense(const float* rows, std::span<const float> inputs, std::span<float> outputs) {
  constexpr size_t kInRegisters = 32;
  constexpr hn::CappedTag<float, 8> kFloats;
  size_t first = dense_from<kInRegisters / hn::MaxLanes(kFloats)>(kFloats, 0, rows, inputs, outputs);
  first = dense_from<1>(kFloats, first, rows, inputs, outputs);
  dense_from<1>(hn::CappedTag<float, 1>(), first, rows, inputs, outputs);
}

}  // namespace earmark::HWY_NAMESPACE
