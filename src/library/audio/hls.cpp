#include "library/audio/hls.h"

#include <deque>

#include "core/base/fail.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

using Segment = MediaPlaylist::Segment;

constexpr size_t kMostBodyBytes = 64 << 20;
/// A live stream is joined so many segments before its end (RFC 8216, section 6.3.3).
constexpr int64_t kLiveEdgeSegments = 3;
constexpr size_t kBookmarkedSegments = 16;
/// Enough to reach past the tables and pictures at a segment's start, which may not change.
constexpr size_t kDigestedBytes = 16384;
/// A playlist must move within 1.5 of its target durations. It is dead after 3, and at least after so long.
constexpr double kLeastStallSeconds = 20;
constexpr int kMostFailedReloads = 3;
/// A longer jump in the segments' numbers is a new count.
constexpr double kLongestLeapSeconds = 3600;

class HlsLinks final : public Links {
 public:
  HlsLinks(std::shared_ptr<Web> web, std::string address, MediaPlaylist playlist, Bookmark& heard, int mirror,
           std::stop_token stop)
      : web_(std::move(web)),
        address_(std::move(address)),
        heard_(heard),
        mirror_(mirror),
        stop_(std::move(stop)) {
    constexpr int kFirstTries = 10;
    first_tries = kFirstTries;
    are_chains = true;
    if (playlist.copy_protected)
      fail(Error::Kind::input, "{}: its samples are encrypted (SAMPLE-AES), which earmark cannot undo",
           web_->name);
    join(playlist);
    take(std::move(playlist));
    if (!await_segment()) throw Error(Error::Kind::input, failure_);
  }

  std::unique_ptr<ByteSource> next() override {
    body_.reset();
    if (!await_segment()) return nullptr;
    link_ = {};
    return open_pipe(web_->name, [this](std::span<char> into) { return read(into); });
  }

  /// A playlist's durations may be rounded, so they count only where something went wrong.
  [[nodiscard]] double seconds_lost(double given) const override {
    return given == 0 ? link_.seconds : std::clamp(link_.seconds - given, 0.0, link_.broken_seconds);
  }

 private:
  struct Link {
    int64_t segments = 0;
    double seconds = 0;
    double broken_seconds = 0;  ///< of its last segment, if that broke off
    bool ended = false;
  };

  /// Picks the first segment to hear. The same numbers may have come again for new sound.
  void join(const MediaPlaylist& playlist) {
    if (playlist.segments.empty()) return;
    const int64_t first = playlist.segments.front().number;
    const int64_t end = playlist.segments.back().number + 1;
    next_number_ = playlist.ended ? first : std::max(first, end - kLiveEdgeSegments);
    auto mark = heard_.segments.lower_bound(end);
    bool known = mark != heard_.segments.begin() && (--mark)->first >= first;
    if (known && mark->second.mirror == mirror_) {
      const Segment& segment = playlist.segments[static_cast<size_t>(mark->first - first)];
      const auto digest = or_bad_input([&] { return digest_of(*fetch(segment.sound)); }).value;
      known = digest.value_or(mark->second.digest) == mark->second.digest;
    }
    if (known) next_number_ = std::max(*next_number_, heard_.segments.rbegin()->first + 1);
    if (!known) heard_.segments.clear();
  }

  void take(MediaPlaylist playlist) {
    ended_ = playlist.ended;
    target_seconds_ = playlist.target_seconds;
    if (playlist.segments.empty()) return;
    Segment& first = playlist.segments.front();
    // A cache may give a stale list. One that lies wholly before the last is that of a restarted encoder.
    const bool restarted = playlist.segments.back().number < std::exchange(first_number_, first.number);
    if (!next_number_ || restarted) join(playlist);
    const int64_t expired = first.number - next_number_.value_or(first.number);
    if (const double seconds = static_cast<double>(expired) * first.seconds;
        seconds > 0 && seconds < kLongestLeapSeconds)
      queue_.push_back({first.number - 1, seconds});
    for (Segment& segment : playlist.segments) {
      if (segment.number < next_number_) continue;
      segment.spliced |= segment.number != next_number_ || (restarted && queue_.empty());
      next_number_ = segment.number + 1;
      pause_seconds_ = segment.seconds;
      queue_.push_back(std::move(segment));
    }
  }

  /// Reloads the playlist at the pace of RFC 8216, section 6.3.4. False at the end of the stream.
  bool await_segment() {
    const Stopwatch waited;
    failure_ = fmt::format("{}: its playlist has {}", web_->name, ended_ ? "ended" : "stopped moving");
    for (int failures = 0; queue_.empty() && !ended_;) {
      const double pause = std::exchange(pause_seconds_, target_seconds_ / 2);
      pause_for(std::clamp(pause, 0.5, kLeastStallSeconds / 2) - loaded_.seconds(), stop_);
      loaded_ = {};
      auto reloaded = or_bad_input([&] {
        const Web::Reply reply = web_->get(address_, {});
        return media_playlist(whole_body(*reply.body), reply.address).value_or(MediaPlaylist());
      });
      failures = reloaded.value ? 0 : failures + 1;
      if (reloaded.value) take(std::move(*reloaded.value));
      if (failures == kMostFailedReloads) failure_ = reloaded.error;
      cut_short = queue_.empty() && (failures == kMostFailedReloads ||
                                     waited.seconds() > std::max(kLeastStallSeconds, 3 * target_seconds_));
      ended_ |= cut_short;
    }
    return !queue_.empty();
  }

  std::unique_ptr<ByteSource> fetch(const MediaPlaylist::Resource& resource) {
    if (resource.address.empty()) fail(Error::Kind::input, "{}: its segments are missing", web_->name);
    if (resource.key.empty()) return web_->get(resource.address, resource.range).body;
    if (resource.key != key_address_) key_ = whole_body(*web_->get(resource.key, {}).body);
    key_address_ = resource.key;
    plain_ =
        web_->decrypted(whole_body(*web_->get(resource.address, resource.range).body), key_, resource.iv);
    return open_bytes(plain_, web_->name);
  }

  static size_t digest_of(ByteSource& body) {
    return std::hash<std::string>()(body.bytes(0, kDigestedBytes));
  }

  /// A segment that cannot be had ends the link, and then fails as a link of its own at the second try.
  bool enter_segment() {
    if (!await_segment()) return false;
    const bool first = link_.segments == 0;
    // A header's address may carry a token that changes, so its bytes are what counts.
    const auto opened = or_bad_input([&] {
      const Segment& segment = queue_.front();
      if (segment.spliced && !first) return false;
      if (segment.header != header_) {
        std::string bytes = segment.header.address.empty() ? "" : whole_body(*fetch(segment.header));
        header_ = segment.header;
        if (std::exchange(header_bytes_, std::move(bytes)) != header_bytes_ && !first) return false;
      }
      std::unique_ptr<ByteSource> body = fetch(segment.sound);
      if (const std::string head = body->bytes(0, kPlaylistHeadBytes); head.empty() || starts_as_text(head))
        fail(Error::Kind::input, "{}: its segments hold no sound", web_->name);
      heard_.segments[segment.number] = {mirror_, digest_of(*body)};
      body_ = std::move(body);
      return true;
    });
    if (!first && !opened.value.value_or(false)) return false;
    if (heard_.segments.size() > kBookmarkedSegments) heard_.segments.erase(heard_.segments.begin());
    ++link_.segments;
    link_.seconds += segment_seconds_ = queue_.front().seconds;
    queue_.pop_front();
    if (!opened.value) throw Error(Error::Kind::input, opened.error);
    offset_ = first ? -std::ssize(header_bytes_) : 0;
    return true;
  }

  size_t read(std::span<char> into) {
    while (!link_.ended) {
      link_.ended = true;  // if entering throws
      if (!body_ && !enter_segment()) break;
      const auto count =
          or_bad_input([&] {
            return offset_ < 0 ? header_bytes_.copy(into.data(), into.size(),
                                                    header_bytes_.size() - static_cast<size_t>(-offset_))
                               : body_->read(offset_, into);
          }).value;
      link_.ended = !count;
      link_.broken_seconds = count ? 0 : segment_seconds_;
      offset_ += static_cast<int64_t>(count.value_or(0));
      if (offset_ > 0) body_->commit();
      if (count.value_or(0) > 0) return *count;
      body_.reset();
    }
    return 0;
  }

  std::shared_ptr<Web> web_;
  std::string address_;
  Bookmark& heard_;
  int mirror_;
  std::stop_token stop_;

  std::deque<Segment> queue_;
  std::optional<int64_t> next_number_;  ///< of the first segment that has yet to be queued
  int64_t first_number_ = 0;            ///< in the last playlist
  double target_seconds_ = 0;
  double pause_seconds_ = 0;  ///< between the last load and the next
  Stopwatch loaded_;
  bool ended_ = false;
  std::string failure_;

  Link link_;
  MediaPlaylist::Resource header_;
  std::string header_bytes_;
  std::string key_address_;
  std::string key_;
  std::string plain_;                 ///< what was decrypted last
  std::unique_ptr<ByteSource> body_;  ///< of the present segment
  int64_t offset_ = 0;                ///< in that; below 0 in the header before it
  double segment_seconds_ = 0;
};

}  // namespace

std::string whole_body(ByteSource& body) {
  std::string bytes;
  body.commit();
  for (std::string block; !(block = body.bytes(std::ssize(bytes), 1U << 16U)).empty(); bytes += block) {
    if (bytes.size() > kMostBodyBytes)
      fail(Error::Kind::limit, "{}: a playlist or segment past the limit of {} MiB", body.name(),
           kMostBodyBytes >> 20U);
  }
  return bytes;
}

std::unique_ptr<Links> links_of_hls(std::shared_ptr<Web> web, std::string address, MediaPlaylist playlist,
                                    Bookmark& heard, int mirror, const std::stop_token& stop) {
  return std::make_unique<HlsLinks>(std::move(web), std::move(address), std::move(playlist), heard, mirror,
                                    stop);
}

}  // namespace earmark
