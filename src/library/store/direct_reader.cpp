#include "library/store/direct_reader.h"

#include "library/store/seal.h"

namespace earmark {
namespace {

/// A long row's pages mostly follow one another, so this many are read at once in that hope.
constexpr size_t kLongestRun = 16;
/// Longer rows are left to SQLite, so that a damaged size wastes little.
constexpr uint64_t kLongestRow = 1 << 20;

/// "Record Format" in sqlite.org/fileformat.html: a header's size, a type for each column, and the values.
/// The id's column is null, and all but one seal in 65,000 take eight bytes.
std::optional<std::string_view> sealed_bytes(std::string_view record, int64_t id) {
  constexpr size_t kSealBytes = 8;
  NumberReader reader{record};
  reader.at = reader.varint();
  if (record.size() < kSealBytes || reader.at > record.size() - kSealBytes) return std::nullopt;
  const auto seal = static_cast<int64_t>(reader.fixed(kSealBytes));
  const std::string_view bytes = record.substr(reader.at);
  return seal == seal_of(id, bytes) ? std::optional(bytes) : std::nullopt;
}

}  // namespace

void DirectReader::refresh(int64_t revision) {
  // A reader that began with an empty log keeps checkpoints out of the file until it ends.
  usable_ = revision == revision_ || database_.log_is_empty();
  if (!usable_ || std::exchange(revision_, revision) == revision) return;
  for (Interior& interior : interiors_) interior.number = 0;
  root_ = database_.root_page(table_);
  page_size_ = database_.page_size();
}

std::optional<std::string_view> DirectReader::find(int64_t id, std::string& buffer) {
  uint32_t number = root_;
  for (int depth = 0; usable_ && number != 0 && depth < TreePage::kMostLevels; ++depth) {
    Interior& interior = interiors_[number % interiors_.size()];
    if (interior.number != number) {
      buffer.resize(page_size_);
      if (!database_.read_pages(number, page_size_, buffer)) break;
      if (!TreePage(buffer).is_interior()) {
        const std::optional<std::string_view> record = record_in(buffer, id);
        return record ? sealed_bytes(*record, id) : std::nullopt;
      }
      interior.number = number;
      interior.bytes.swap(buffer);
    }
    number = TreePage(interior.bytes).child_for(id).page;
  }
  return std::nullopt;
}

/// If the row spills, `leaf` becomes the whole of it.
std::optional<std::string_view> DirectReader::record_in(std::string& leaf, int64_t id) {
  const TreePage page(leaf);
  const std::optional<TreePage::Row> found = page.is_leaf() ? page.row_for(id) : std::nullopt;
  if (!found || found->size > kLongestRow) return std::nullopt;
  const TreePage::Row& row = *found;
  size_t left = page.spilt_pages(row);
  if (left == 0) return row.start;
  std::string record;
  record.reserve(row.start.size() + left * page_size_);
  record = row.start;
  spilt_.resize(kLongestRun * page_size_);
  // After a break in the run, twice as many are tried as last followed one another.
  size_t run = kLongestRun;
  for (uint32_t next = row.spill; left > 0;) {
    const uint32_t first = next;
    const size_t count = std::min({left, run, kLongestRun});
    if (!database_.read_pages(first, page_size_, std::span(spilt_).first(count * page_size_)))
      return std::nullopt;
    size_t used = 0;
    for (; used < count && next == first + used; ++used) {
      const std::string_view each = std::string_view(spilt_).substr(used * page_size_, page_size_);
      next = static_cast<uint32_t>(NumberReader{each}.fixed(TreePage::kLinkBytes));
      record += each.substr(TreePage::kLinkBytes);
    }
    left -= used;
    run = 2 * used;
  }
  record.resize(row.size);
  leaf = std::move(record);
  return leaf;
}

}  // namespace earmark
