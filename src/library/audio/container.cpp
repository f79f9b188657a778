#include "library/audio/container.h"

#include <algorithm>
#include <array>

#include "library/audio/framing.h"

namespace earmark {
namespace {

/// Where the content starts, past any ID3v2 tags.
int64_t skip_id3(ByteSource& source) {
  constexpr int64_t kMostBytesOfAPipe = 4 << 20;  // it can go back further than this
  for (int64_t offset = 0;;) {
    const std::string tag = source.bytes(offset, 10);
    if (tag.size() < 10 || !tag.starts_with("ID3")) return offset;
    int64_t size = 0;
    for (size_t i = 6; i < 10; ++i) size = size * 128 + (byte_at(tag, i) & 0x7FU);
    const bool has_footer = (byte_at(tag, 5) & 0x10U) != 0;
    offset += size + (has_footer ? 20 : 10);
    if (!source.size() && offset > kMostBytesOfAPipe) return 0;
  }
}

bool is_mpeg_frame(std::string_view head) {
  if (head.size() < 4 || head.starts_with("\xFF\xFE")) return false;  // that is how UTF-16 text starts
  const bool has_layer = (byte_at(head, 1) & 0x06U) != 0;  // AAC has the same sync word, and no layer
  return byte_at(head, 0) == 0xFF && byte_at(head, 1) >= 0xE0 && has_layer && byte_at(head, 2) < 0xF0;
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
  Container container;
  container.size = source.size();
  container.start = skip_id3(source);
  std::string& head = container.head = source.bytes(container.start, 12);
  head.resize(12);
  if (head.starts_with("fLaC")) {
    container.kind = Container::Kind::flac;
    // FFmpeg 5 refuses samples of more than 24 bits. Five bits of STREAMINFO tell, across two bytes.
    container.needs_seek =
        !container.size && (big_endian(source.bytes(container.start + 20, 2)) >> 4U & 31U) >= 24;
  } else if (head.starts_with("caff") || std::ranges::count(kFirstBoxes, head.substr(4, 4)) > 0) {
    container.kind = Container::Kind::boxes;
    container.may_change = !container.size && is_fragmented(source);
    container.needs_seek = !container.size && !container.may_change;  // its tables may stand at its end
  } else if (std::ranges::count(kPlain, head.substr(0, 4)) > 0) {
    container.kind = Container::Kind::plain;
    container.longer_than_stated =
        container.size && head.starts_with("RIFF") && head.ends_with("WAVE") && wav_runs_on(source);
  } else {
    if (is_mpeg_frame(head)) container.kind = Container::Kind::mpeg_audio;
    if (head.starts_with("OggS")) container.kind = Container::Kind::ogg;
    inspect_frames(source, container);
  }
  return container;
}

std::unique_ptr<Links> links_of(ByteSource& source, const Container& container) {
  return container.kind == Container::Kind::boxes ? links_of_fragments(source)
                                                  : links_of_frames(source, container);
}

}  // namespace earmark
