#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "library/audio/framing.h"

namespace earmark {
namespace {

/// An Ogg page, a packet of a transport stream, or a frame of MP3 or AAC.
struct Frame {
  /// AAC has a coding for each profile and rate, from `aac` on.
  enum Coding : unsigned { none, ogg, transport, mpeg_audio, aac };
  unsigned coding = none;
  int64_t size = 0;
};

constexpr size_t kPageHeadBytes = 27;
constexpr size_t kPacketBytes = 188;

/// ISO 11172-3 and 13818-3. Nothing for the free format, whose frames do not state their size.
Frame mpeg_frame(std::string_view head) {
  // In units of 8 kbit/s: layers 3, 2 and 1 of MPEG-1, and then of the lower rates.
  constexpr std::array<std::array<uint8_t, 16>, 6> kBitRates{
      {{0, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40},
       {0, 4, 6, 7, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48},
       {0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56},
       {0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20},
       {0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20},
       {0, 4, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 28, 32}}};
  constexpr std::array<int64_t, 4> kRates{44100, 48000, 32000, 0};
  const unsigned version = byte_at(head, 1) >> 3U & 3U;  // 3 is MPEG-1, 2 is MPEG-2, and 0 is MPEG-2.5
  const unsigned layer = 4 - (byte_at(head, 1) >> 1U & 3U);
  const int64_t bytes_a_second =
      int64_t{1000} * kBitRates[(version == 3 ? 3 : 6) - layer][byte_at(head, 2) >> 4U];
  const int64_t rate = kRates[byte_at(head, 2) >> 2U & 3U] / (version == 0 ? 4 : 4 - version);
  if (version == 1 || bytes_a_second == 0 || rate == 0) return {};
  const int64_t samples = layer == 1 ? 384 : (layer == 3 && version != 3 ? 576 : 1152);
  const int64_t slot = layer == 1 ? 4 : 1;
  return {Frame::mpeg_audio, (samples * bytes_a_second / rate / slot + (byte_at(head, 2) >> 1U & 1U)) * slot};
}

/// Steps from frame to frame, and halts where a link ends. What lies between frames belongs to the link.
class FrameWalker {
 public:
  FrameWalker(ByteSource& source, int64_t start) : source_(source), last_(start), next_(start) {}

  /// The coding of the frames that start within one frame's reach. A station's stream starts anywhere.
  unsigned first_coding() {
    constexpr int64_t kReachBytes = 2048;
    for (int64_t at = next_; at < next_ + kReachBytes && !view(at, 1).empty(); ++at) {
      if (starts_run(at)) return frame_at(at).coding;
    }
    return Frame::none;
  }

  /// Walks past `offset`, and returns how far the link is known to reach.
  int64_t walk_past(int64_t offset) {
    while (next_ <= offset && state_ == State::in_link) step();
    return next_;
  }

  /// Moves to the start of the next link, if there is one.
  bool next_link() {
    walk_past(INT64_MAX);
    if (state_ == State::source_ended) return false;
    state_ = State::in_link;
    coding_ = Frame::none;
    stream_types_.clear();
    return true;
  }

  [[nodiscard]] int64_t position() const { return next_; }

  /// At least `count` bytes, or all that are left. It can go back as far as the last frame.
  std::string_view view(int64_t offset, size_t count) {
    constexpr size_t kReadBytes = 16384;
    while (base_ + std::ssize(bytes_) < offset + static_cast<int64_t>(count) && !drained_) {
      const int64_t spent = std::min(last_ - base_, std::ssize(bytes_));
      bytes_.erase(0, static_cast<size_t>(spent));
      base_ += spent;
      std::array<char, kReadBytes> more;
      const size_t got = source_.read(base_ + std::ssize(bytes_), more);
      bytes_.append(more.data(), got);
      drained_ = got == 0;
    }
    return std::string_view(bytes_).substr(std::min(static_cast<size_t>(offset - base_), bytes_.size()));
  }

  bool holed = false;        ///< a frame was cut, or something lay between two
  bool interleaved = false;  ///< Ogg streams run side by side

 private:
  enum class State { in_link, link_ended, source_ended };

  Frame frame_at(int64_t offset) {
    std::string_view head = view(offset, 6);
    if (head.size() < 6) return {};
    if (head.starts_with(std::string_view("OggS\0", 5))) {  // RFC 3533
      head = view(offset, kPageHeadBytes);
      const size_t count = head.size() < kPageHeadBytes ? 0 : byte_at(head, kPageHeadBytes - 1);
      head = view(offset, kPageHeadBytes + count);
      auto size = static_cast<int64_t>(kPageHeadBytes + count);
      for (const char lacing : head.substr(std::min(kPageHeadBytes, head.size()), count))
        size += static_cast<uint8_t>(lacing);
      return {Frame::ogg, size};
    }
    if (head[0] == 'G') return {Frame::transport, kPacketBytes};
    if (byte_at(head, 0) != 0xFF || byte_at(head, 1) < 0xE0) return {};
    if ((byte_at(head, 1) & 6U) != 0) return mpeg_frame(head);
    const auto size = static_cast<int64_t>(big_endian(head.substr(3, 3)) >> 5U & 0x1FFFU);  // ADTS
    return byte_at(head, 1) >= 0xF0 && size > 7 ? Frame{Frame::aac + (byte_at(head, 2) >> 2U), size}
                                                : Frame();
  }

  /// A frame's header is easily met by chance, or inside a packet of another format. A run of them is not.
  bool starts_run(int64_t offset) {
    constexpr int64_t kRunBytes = 4096;
    constexpr int kRunFrames = 4;
    const unsigned coding = frame_at(offset).coding;
    int64_t at = offset;
    for (int count = 0; coding > Frame::ogg && (count < kRunFrames || at < offset + kRunBytes); ++count) {
      const Frame frame = frame_at(at);
      if (frame.coding != coding) return false;
      at += frame.size;
    }
    return coding != Frame::none;
  }

  void step() {
    Frame frame = frame_at(next_);
    if (frame.coding == Frame::none || frame.coding != coding_) {
      if (!find_frame()) return;
      frame = frame_at(next_);
    }
    if (starts_link(frame) && coding_ != Frame::none) {
      state_ = State::link_ended;
      return;
    }
    coding_ = frame.coding;
    last_ = std::exchange(next_, next_ + frame.size);
  }

  /// Moves to where frames go on, or else past some of the bytes that lie before that.
  bool find_frame() {
    constexpr int64_t kStepBytes = 1024;
    const bool begun = coding_ != Frame::none;
    // The last frame may have been cut, so that the next one starts inside it.
    int64_t at = begun ? last_ + 1 : next_;
    while (at < next_ + kStepBytes) {
      const std::string_view ahead = view(at, 1).substr(0, kStepBytes);
      if (ahead.empty()) {
        holed |= at < next_;
        state_ = State::source_ended;
        break;
      }
      const auto junk =
          std::ranges::find_if(ahead, [](char c) { return c == '\xFF' || c == 'O' || c == 'G'; }) -
          ahead.begin();
      if (junk == 0 && ((begun && at >= next_ && frame_at(at).coding == coding_) || starts_run(at))) {
        holed |= begun;
        next_ = at;
        return true;
      }
      at += std::max<int64_t>(junk, 1);
    }
    last_ = std::max(last_, std::min(next_, at - 1));
    next_ = at;
    return false;
  }

  bool starts_link(const Frame& frame) {
    if (frame.coding == Frame::ogg) {
      const bool first_page = (byte_at(view(next_, 6), 5) & 2U) != 0;
      interleaved |= first_page && among_first_pages_ && coding_ == Frame::ogg;
      if (!std::exchange(among_first_pages_, first_page) && first_page) return true;
    }
    return (frame.coding == Frame::transport && changes_a_codec(view(next_, kPacketBytes))) ||
           frame.coding != coding_;
  }

  /// Whether the packet starts a programme map that gives a known PID a new stream type (ISO 13818-1).
  bool changes_a_codec(std::string_view packet) {
    const auto skip = [&](size_t count) { packet.remove_prefix(std::min(count, packet.size())); };
    const auto length_at = [&](size_t at) { return big_endian(packet.substr(at, 2)) & 0xFFFU; };
    if (packet.size() < kPacketBytes || (byte_at(packet, 1) & 0xC0U) != 0x40) return false;
    packet = packet.substr(0, kPacketBytes);
    const unsigned control = byte_at(packet, 3);
    skip((control & 0x20U) != 0 ? 5 + byte_at(packet, 4) : 4);
    if (control >= 0x40 || packet.empty()) return false;  // it is scrambled
    skip(1 + byte_at(packet, 0));
    if (packet.size() < 12 || packet[0] != 2 || byte_at(packet, 1) >> 4U != 0xB || length_at(1) < 13)
      return false;
    packet = packet.substr(0, length_at(1) - 1);  // up to its CRC
    bool changed = false;
    for (skip(12 + length_at(10)); packet.size() >= 5; skip(5 + length_at(3))) {
      const uint64_t pid = big_endian(packet.substr(1, 2)) & 0x1FFFU;
      changed |= stream_types_.try_emplace(pid, packet[0]).first->second != packet[0];
    }
    return changed;
  }

  ByteSource& source_;
  int64_t last_;  ///< where the last frame starts
  int64_t next_;
  int64_t base_ = next_;  ///< of `bytes_`
  std::string bytes_;
  bool drained_ = false;
  State state_ = State::in_link;
  unsigned coding_ = Frame::none;  ///< of the link, from its first frame on
  bool among_first_pages_ = false;
  std::map<uint64_t, char> stream_types_;  ///< by PID
};

/// A link of a video file. Its end is found as it is read, since the file may be huge and a clip's
/// answer lie in its first seconds.
class OpenEndedLink final : public ByteSource {
 public:
  OpenEndedLink(ByteSource& whole, FrameWalker& walker, int64_t begin)
      : ByteSource(whole.name()), whole_(whole), walker_(walker), begin_(begin) {}

  size_t read(int64_t offset, std::span<char> into) override {
    constexpr int64_t kSeekBytes = 1 << 20;  // a read so far ahead only looks for the file's length
    const int64_t at = begin_ + std::min(offset, *size());
    if (at > walker_.position() + kSeekBytes) return whole_.read(at, into);
    const int64_t left = walker_.walk_past(at + std::ssize(into)) - at;
    return whole_.read(at, into.first(static_cast<size_t>(std::clamp<int64_t>(left, 0, std::ssize(into)))));
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return whole_.size().value_or(0) - begin_; }

 private:
  ByteSource& whole_;
  FrameWalker& walker_;
  int64_t begin_;
};

class FrameLinks final : public Links {
 public:
  FrameLinks(ByteSource& source, const Container& container)
      : source_(source), walker_(source, source.size() ? container.start : 0), known_(container.links) {
    first_tries = source.size() ? INT64_MAX : 1;
  }

  std::unique_ptr<ByteSource> next() override {
    const size_t number = count_++;
    if (!known_.empty())
      return number < known_.size() ? open_slice(source_, known_[number].begin, known_[number].end) : nullptr;
    if (number > 0 && !walker_.next_link()) return nullptr;
    if (source_.size()) return std::make_unique<OpenEndedLink>(source_, walker_, walker_.position());
    return open_pipe(source_.name(), [this, at = walker_.position()](std::span<char> into) mutable {
      const auto left = static_cast<size_t>(std::max<int64_t>(walker_.walk_past(at) - at, 0));
      const size_t count = left == 0 ? 0 : walker_.view(at, 1).copy(into.data(), std::min(into.size(), left));
      at += static_cast<int64_t>(count);
      return count;
    });
  }

 private:
  ByteSource& source_;
  FrameWalker walker_;
  std::vector<ByteRange> known_;
  size_t count_ = 0;
};

}  // namespace

void inspect_frames(ByteSource& source, Container& container) {
  FrameWalker walker(source, container.start);
  const unsigned coding = walker.first_coding();
  container.may_change = coding != Frame::none && (!container.size || coding == Frame::transport);
  if (coding == Frame::none || container.may_change) return;
  for (container.links.emplace_back(); walker.next_link(); container.links.push_back({walker.position()}))
    container.links.back().end = walker.position();
  container.cut_short = coding == Frame::ogg && walker.holed;
  container.interleaved = walker.interleaved;
}

std::unique_ptr<Links> links_of_frames(ByteSource& source, const Container& container) {
  return std::make_unique<FrameLinks>(source, container);
}

}  // namespace earmark
