#include "library/audio/container.h"

#include <algorithm>
#include <array>

namespace earmark {
namespace {

unsigned byte_at(std::string_view bytes, size_t at) { return static_cast<uint8_t>(bytes[at]); }

/// Where the content starts, past any ID3v2 tags.
int64_t skip_id3(ByteSource& source) {
  for (int64_t offset = 0;;) {
    const std::string tag = source.bytes(offset, 10);
    if (tag.size() < 10 || !tag.starts_with("ID3")) return offset;
    int64_t size = 0;
    for (size_t i = 6; i < 10; ++i) size = size * 128 + (byte_at(tag, i) & 0x7FU);
    const bool has_footer = (byte_at(tag, 5) & 0x10U) != 0;
    offset += size + (has_footer ? 20 : 10);
  }
}

bool is_mpeg_frame(std::string_view head) {
  if (head.size() < 4 || head.starts_with("\xFF\xFE")) return false;  // that is how UTF-16 text starts
  const bool has_layer = (byte_at(head, 1) & 0x06U) != 0;  // AAC has the same sync word, and no layer
  return byte_at(head, 0) == 0xFF && byte_at(head, 1) >= 0xE0 && has_layer && byte_at(head, 2) < 0xF0;
}

/// Where the next Ogg page starts, from `offset` on.
std::optional<int64_t> find_page(ByteSource& source, int64_t offset) {
  constexpr std::string_view kMark("OggS\0", 5);
  constexpr size_t kBlockBytes = 4096;
  for (; offset < *source.size(); offset += kBlockBytes) {
    const size_t at = source.bytes(offset, kBlockBytes + kMark.size()).find(kMark);
    if (at != std::string::npos) return offset + static_cast<int64_t>(at);
  }
  return std::nullopt;
}

/// Walks the pages (RFC 3533). A link starts at a stream's first page that follows an ordinary page.
void inspect_ogg(ByteSource& source, Container& container) {
  constexpr size_t kFixedBytes = 27;
  int64_t previous = 0;
  bool among_first_pages = true;
  for (int64_t offset = 0; offset != *source.size();) {
    const std::string page = source.bytes(offset, kFixedBytes + 255);
    if (page.size() < kFixedBytes || !page.starts_with("OggS")) {
      // The page before may have been cut, so that the next one starts inside it.
      const std::optional<int64_t> next = find_page(source, previous + 1);
      container.cut_short |= next || page.size() < kFixedBytes;  // or else it is a tag at the end
      if (!next) return;
      previous = offset = *next;
      continue;
    }
    const bool first_page = (byte_at(page, 5) & 2U) != 0;
    if (first_page && !among_first_pages) {
      container.links.back().end = offset;
      container.links.push_back({offset, INT64_MAX});
    }
    container.interleaved |= first_page && among_first_pages && offset > 0;
    among_first_pages = first_page;
    previous = offset;
    offset += static_cast<int64_t>(kFixedBytes + byte_at(page, 26));
    for (const char lacing : page.substr(kFixedBytes, byte_at(page, 26)))
      offset += static_cast<uint8_t>(lacing);
  }
}

/// Whether the data chunk is followed by much that is neither a chunk nor a tag. A recorder that
/// crashed leaves such a file, and so does one that ran past 4 GiB.
bool wav_runs_on(ByteSource& source) {
  constexpr int64_t kLeastExtraBytes = 4096;
  constexpr int kMostChunks = 256;
  int64_t offset = 12;
  bool after_data = false;
  for (int count = 0; count < kMostChunks && offset + kLeastExtraBytes < *source.size(); ++count) {
    const std::string chunk = source.bytes(offset, 8);
    if (chunk.size() < 8) break;
    int64_t size = 0;
    for (size_t i = 8; i-- > 4;) size = size * 256 + byte_at(chunk, i);
    if (after_data) {
      const bool named =
          std::all_of(chunk.begin(), chunk.begin() + 4, [](char c) { return c >= ' ' && c <= '~'; });
      return !chunk.starts_with("ID3") && !(named && offset + size <= *source.size());
    }
    after_data = chunk.starts_with("data");
    offset += 8 + size + size % 2;
  }
  return false;
}

}  // namespace

Container inspect(ByteSource& source) {
  constexpr std::array<std::string_view, 7> kPlain{"RIFF", "RIFX", "RF64", "riff", "FORM", ".snd", "NIST"};
  constexpr std::array<std::string_view, 5> kFirstBoxes{"ftyp", "moov", "mdat", "wide", "free"};
  const bool seekable = source.size().has_value();
  const int64_t start = seekable ? skip_id3(source) : 0;
  std::string head = source.bytes(start, 12);
  head.resize(12);
  Container container;
  if (is_mpeg_frame(head)) {
    container.kind = Container::Kind::mpeg_audio;
  } else if (head.starts_with("OggS")) {
    container.kind = Container::Kind::ogg;
    if (seekable) inspect_ogg(source, container);
  } else if (head.starts_with("fLaC")) {
    container.kind = Container::Kind::flac;
    const std::string depth = source.bytes(start + 20, 2);  // five bits of STREAMINFO, across two bytes
    container.wide = depth.size() == 2 && (byte_at(depth, 0) % 2 * 16 + byte_at(depth, 1) / 16) >= 24;
  } else if (head.starts_with("caff") || std::ranges::count(kFirstBoxes, head.substr(4, 4)) > 0) {
    container.kind = Container::Kind::needs_seek;
  } else if (std::ranges::count(kPlain, head.substr(0, 4)) > 0) {
    container.kind = Container::Kind::plain;
    if (seekable && head.starts_with("RIFF") && head.ends_with("WAVE")) {
      container.longer_than_stated = wav_runs_on(source);
    }
  }
  return container;
}

}  // namespace earmark
