#include "library/segments/page_cache.h"

#include "library/segments/bucket.h"

namespace earmark {

void PageCache::limit(size_t most_bytes) {
  const size_t most_pages = std::max<size_t>(most_bytes / kPageBytes, 1);
  if (std::exchange(most_pages_, most_pages) != most_pages) clear();
}

void PageCache::clear() {
  pages_.clear();
  places_.clear();
  oldest_ = 0;
}

std::string_view PageCache::bytes(SegmentId segment, uint64_t offset, size_t count) {
  joined_.clear();
  while (joined_.size() < count) {
    const uint64_t at = offset + joined_.size();
    const std::string_view whole = page(segment, static_cast<uint32_t>(at / kPageBytes));
    if (at % kPageBytes >= whole.size()) fail_damaged(path(), "a page of the index is too short");
    const std::string_view rest = whole.substr(at % kPageBytes);
    if (joined_.empty() && rest.size() >= count + kBucketSlack) return rest.substr(0, count);
    joined_ += rest.substr(0, count - joined_.size());
  }
  joined_.append(kBucketSlack, '\0');
  return std::string_view(joined_).substr(0, count);
}

std::string_view PageCache::page(SegmentId segment, uint32_t number) {
  const auto id = static_cast<uint64_t>(page_id(segment, number));
  if (latest_ < pages_.size() && pages_[latest_].id == id) return pages_[latest_].bytes;
  if (const size_t* const place = places_.find(id)) return pages_[latest_ = *place].bytes;
  if (pages_.size() < most_pages_) pages_.emplace_back();
  const size_t place = oldest_ % pages_.size();
  Page& page = pages_[place];
  places_.remove(std::exchange(page.id, 0));
  table_.read_page(segment, number, page.bytes);
  page.id = id;
  places_.insert(id, place);
  oldest_ = (place + 1) % most_pages_;
  latest_ = place;
  return page.bytes;
}

}  // namespace earmark
