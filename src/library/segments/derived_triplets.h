#pragma once

#include "core/index/triplet_table.h"
#include "library/store/store.h"

namespace earmark {

/// The triplets of a segment from before format 5, made from its songs' peaks when they are first read. Of
/// many songs it holds one slice of the shapes at a time, and each slice reads all the peaks again.
class DerivedTriplets final : public Records {
 public:
  /// The store and the layout outlive it.
  DerivedTriplets(Store& store, const Layout& layout, std::stop_token stop = {});

  /// No range crosses a multiple of kLeastSlice.
  void read_range(Shape begin, Shape end, std::vector<Record>& records) override {
    slice_of(begin).read_range(begin, end, records);
  }
  float estimate(Shape shape) override { return slice_of(shape).estimate(shape); }
  /// Roughly.
  [[nodiscard]] uint64_t size() const override;

  [[nodiscard]] bool fits_in_memory() const { return slice_shapes_ == kShapes; }

  static constexpr Shape kLeastSlice = 1024;

 private:
  TripletTable& slice_of(Shape shape);

  Store& store_;
  const Layout& layout_;
  std::stop_token stop_;
  Shape slice_shapes_ = kShapes;
  Shape slice_begin_ = 0;
  std::optional<TripletTable> slice_;
};

}  // namespace earmark
