#include "library/segments/derived_triplets.h"

#include "library/segments/stored.h"
#include "library/support/stop.h"

namespace earmark {

DerivedTriplets::DerivedTriplets(Store& store, const Layout& layout, std::stop_token stop)
    : store_(store), layout_(layout), stop_(std::move(stop)) {
  constexpr uint64_t kMostInASlice = 32'000'000;  // about 150 hours, in 500 MB while they are sorted
  for (uint64_t records = size(); records > kMostInASlice && slice_shapes_ > kLeastSlice; records /= 2)
    slice_shapes_ /= 2;
}

uint64_t DerivedTriplets::size() const {
  constexpr uint64_t kTripletsACell = 3;
  return kTripletsACell * layout_.live_cells();
}

TripletTable& DerivedTriplets::slice_of(Shape shape) {
  const Shape begin = shape - shape % slice_shapes_;
  if (slice_ && begin == slice_begin_) return *slice_;
  slice_begin_ = kShapes;  // none, until it is whole
  slice_.emplace();
  const int density = settings_of(store_).density;
  for (const Layout::Stretch& stretch : layout_.stretches()) {
    check_stop(stop_);
    const Transaction snapshot = store_.read();
    if (!stretch.removed && store_.catalogue().song(stretch.song))
      slice_->add(stretch.begin, peaks_of(store_, stretch.song), density, begin, begin + slice_shapes_);
  }
  slice_begin_ = begin;
  return *slice_;
}

}  // namespace earmark
