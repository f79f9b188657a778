// FFmpeg reads only the first header of an MP4 stream, and keeps a record of every packet that follows. So a
// link starts at each new header, and every so often with the old one again.

#include <algorithm>
#include <utility>

#include "library/audio/framing.h"

namespace earmark {
namespace {

/// Of a header, or of a fragment's table. A pipe can go back further than this.
constexpr int64_t kMostTableBytes = 4 << 20;
/// Tables of so many bytes list about five minutes of AAC, of which FFmpeg's record takes half a megabyte.
constexpr size_t kLinkTableBytes = 64 << 10;

/// ISO 14496-12.
struct Box {
  std::string head;  ///< its size and type
  int64_t size = 0;

  [[nodiscard]] bool is(std::string_view type) const { return head.size() >= 8 && head.substr(4, 4) == type; }
};

/// One that states no sensible size runs to the end.
Box box_at(ByteSource& source, int64_t offset) {
  Box box{source.bytes(offset, 8)};
  uint64_t size = big_endian(box.head.substr(0, 4));
  if (size == 1) {
    const std::string large = source.bytes(offset + std::ssize(box.head), 8);
    size = big_endian(large);
    box.head += large;
  }
  box.size = size < box.head.size() || size > kMostFileBytes ? INT64_MAX / 2 : static_cast<int64_t>(size);
  return box;
}

/// A track's part of a table may count its data's place from the start of the whole stream.
void move_base_offsets(std::string& table, int64_t by) {
  constexpr std::string_view kMark = "tfhd";
  for (size_t at = 0; (at = table.find(kMark, at + 1)) != std::string::npos && at + 20 <= table.size();) {
    if (at < 8 || table.compare(at - 8, 4, "traf") != 0 || (byte_at(table, at + 7) & 1U) == 0) continue;
    uint64_t base = big_endian(table.substr(at + 12, 8)) + static_cast<uint64_t>(by);
    for (size_t i = 8; i-- > 0; base >>= 8U) table[at + 12 + i] = static_cast<char>(base);
  }
}

class FragmentLinks final : public Links {
 public:
  explicit FragmentLinks(ByteSource& pipe) : pipe_(pipe), box_(box_at(pipe, 0)) {}

  std::unique_ptr<ByteSource> next() override {
    // What is left of a link that was refused, or that FFmpeg left early.
    for (std::string spare(1U << 16U, '\0'); begun_ && take(spare) > 0;) {
    }
    if (box_.head.size() < 8) return nullptr;
    begun_ = true;
    table_bytes_ = 0;
    if (!box_.is("moof")) {
      header_.clear();
      origin_ = offset_;
    }
    ready_ = header_;
    shift_ = std::ssize(header_) - (offset_ - origin_);
    return open_pipe(pipe_.name(), [this](std::span<char> into) { return take(into); });
  }

 private:
  size_t take(std::span<char> into) {
    if (ready_.empty() && left_ == 0 && !enter_box()) return 0;
    if (!ready_.empty()) {
      const size_t count = ready_.copy(into.data(), into.size());
      ready_.erase(0, count);
      return count;
    }
    const size_t count = pipe_.read(offset_, into.first(std::min(into.size(), static_cast<size_t>(left_))));
    offset_ += static_cast<int64_t>(count);
    left_ -= static_cast<int64_t>(count);
    return count;
  }

  /// False at the end of the link.
  bool enter_box() {
    if (box_.head.empty()) box_ = box_at(pipe_, offset_);
    const bool of_header = box_.is("ftyp") || box_.is("moov");
    if (box_.head.size() < 8 || (of_header && table_bytes_ > 0) ||
        (box_.is("moof") && table_bytes_ > kLinkTableBytes))
      return false;
    ready_ = box_.head;
    if ((of_header || box_.is("moof")) && box_.size <= kMostTableBytes)
      ready_ += pipe_.bytes(offset_ + std::ssize(ready_), static_cast<size_t>(box_.size) - ready_.size());
    if (of_header) header_ = box_.is("moov") ? header_.substr(0, kMostTableBytes) + ready_ : ready_;
    if (box_.is("moof")) {
      table_bytes_ += ready_.size();
      move_base_offsets(ready_, shift_);
    }
    offset_ += std::ssize(ready_);
    left_ = std::exchange(box_, {}).size - std::ssize(ready_);
    return true;
  }

  ByteSource& pipe_;
  int64_t offset_ = 0;  ///< of the next byte to take, or of `box_`
  Box box_;             ///< the next one, if its head has been read
  std::string header_;
  int64_t origin_ = 0;  ///< of the header
  int64_t shift_ = 0;   ///< from a place that counts from the header to that in the link
  std::string ready_;   ///< bytes to give first
  int64_t left_ = 0;    ///< of the present box, after those
  size_t table_bytes_ = 0;
  bool begun_ = false;
};

}  // namespace

bool is_fragmented(ByteSource& pipe) {
  for (int64_t offset = 0; offset < kMostTableBytes;) {
    const Box box = box_at(pipe, offset);
    if (box.head.size() < 8 || box.is("mdat") || box.is("moof")) return box.is("moof");
    offset += box.size;
  }
  return false;
}

std::unique_ptr<Links> links_of_fragments(ByteSource& pipe) { return std::make_unique<FragmentLinks>(pipe); }

}  // namespace earmark
