#include "core/index/triplet_table.h"

#include "core/base/radix_sort.h"

namespace earmark {

void TripletTable::add(Position start, std::span<const Peak> peaks, int density, Shape begin, Shape end) {
  for (const auto [key, time] : triplets_of(peaks, density)) {
    if (key >> kSizeBits >= begin && key >> kSizeBits < end)
      records_.push_back({key, position_of(start, time)});
  }
}

void TripletTable::read_range(Shape begin, Shape end, std::vector<Record>& records) {
  const std::span<const Record> some = chains(begin, end);
  records.insert(records.end(), some.begin(), some.end());
}

std::span<const Record> TripletTable::chains(Shape begin, Shape end) {
  if (records_.empty()) return {};
  if (sorted_ < records_.size()) {
    std::vector<Record> spare;
    radix_sort(records_, spare, kTripletKeyBits, [](const Record& record) { return record.key; });
    sorted_ = records_.size();
    starts_.assign(kShapes + 1, 0);
    for (const Record& record : records_) ++starts_[(record.key >> kSizeBits) + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }
  return {records_.data() + starts_[begin], records_.data() + starts_[end]};
}

}  // namespace earmark
