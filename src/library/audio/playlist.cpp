#include "library/audio/playlist.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr double kLongestSegmentSeconds = 3600;

/// Calls `take` with each line's tag and value. An address has no tag.
template <class Take>
void for_each_entry(std::string_view playlist, Take take) {
  if (playlist.starts_with("\uFEFF")) playlist.remove_prefix(3);
  while (!playlist.empty()) {
    const std::string_view line = trimmed(take_line(playlist));
    if (line.empty() || line.find('\0') != std::string_view::npos) continue;
    const std::string_view tag = line.substr(0, line.starts_with('#') ? line.find(':') : 0);
    take(tag, tag.empty() ? line : trimmed(line.substr(std::min(tag.size() + 1, line.size()))));
  }
}

/// From a list such as METHOD=AES-128,URI="a,b".
std::string_view attribute(std::string_view list, std::string_view name) {
  for (size_t equals = 0; (equals = list.find('=')) != std::string_view::npos;) {
    const bool wanted = trimmed(list.substr(0, equals)) == name;
    const bool quoted = list.substr(equals + 1).starts_with('"');
    list.remove_prefix(equals + (quoted ? 2 : 1));
    const std::string_view value = list.substr(0, list.find(quoted ? '"' : ','));
    if (wanted) return value;
    list.remove_prefix(std::min(list.find(',', value.size()), list.size() - 1) + 1);
  }
  return {};
}

/// "length@begin". With no begin it follows the range before.
ByteRange range_in(std::string_view text, const ByteRange& before) {
  const size_t at = text.find('@');
  const auto length = number_in<uint32_t>(text.substr(0, at));
  const int64_t begin =
      at == std::string_view::npos ? before.end : number_in<int64_t>(text.substr(at + 1)).value_or(-1);
  if (!length) return {};
  return begin >= 0 && begin < INT64_MAX / 2 ? ByteRange{begin, begin + *length} : ByteRange{0, *length};
}

double seconds_in(std::string_view text) {
  const double seconds = number_in<double>(trimmed(text.substr(0, text.find(',')))).value_or(0);
  return seconds > 0 ? std::min(seconds, kLongestSegmentSeconds) : 0;
}

/// The 16 bytes of a hexadecimal number.
std::string iv_in(std::string_view digits) {
  const std::string padded = fmt::format("{:0>32}", digits.substr(digits.find_first_of("xX") + 1));
  std::string bytes;
  for (size_t at = 0; at < 32; at += 2)
    bytes += static_cast<char>(number_in<uint8_t>(padded.substr(at, 2), 16).value_or(0));
  return bytes;
}

/// Whether a variant's CODECS leave room for sound.
bool may_have_sound(std::string_view codecs) {
  constexpr auto kSounds =
      std::to_array<std::string_view>({"mp4a", "mp3", "ac-3", "ec-3", "opus", "flac", "alac"});
  return codecs.empty() ||
         std::ranges::any_of(kSounds, [lower = ascii_lower(codecs)](std::string_view sound) {
           return lower.find(sound) != std::string::npos;
         });
}

}  // namespace

bool starts_as_text(std::string_view head) {
  return !head.empty() &&
         std::ranges::none_of(head, [](char byte) { return static_cast<uint8_t>(byte) < '\t'; });
}

std::optional<MediaPlaylist> media_playlist(std::string_view playlist, std::string_view base) {
  MediaPlaylist list;
  MediaPlaylist::Segment next;
  std::string key;
  std::string_view iv;
  bool is_media = false;
  bool gap = false;
  for_each_entry(playlist, [&](std::string_view tag, std::string_view value) {
    is_media |= tag == "#EXT-X-TARGETDURATION" || tag == "#EXT-X-MEDIA-SEQUENCE";
    list.ended |= tag == "#EXT-X-ENDLIST" || (tag == "#EXT-X-PLAYLIST-TYPE" && value == "VOD");
    next.spliced |= tag == "#EXT-X-DISCONTINUITY";
    gap |= tag == "#EXT-X-GAP";
    if (tag == "#EXT-X-TARGETDURATION") list.target_seconds = seconds_in(value);
    if (tag == "#EXT-X-MEDIA-SEQUENCE" && list.segments.empty())
      next.number = static_cast<int64_t>(number_in<uint64_t>(value).value_or(0) % (INT64_MAX / 2));
    if (tag == "#EXTINF") next.seconds = seconds_in(value);
    if (tag == "#EXT-X-BYTERANGE")
      next.sound.range =
          range_in(value, list.segments.empty() ? ByteRange() : list.segments.back().sound.range);
    if (tag == "#EXT-X-KEY") {
      const std::string_view method = attribute(value, "METHOD");
      const std::string_view format = attribute(value, "KEYFORMAT");
      list.copy_protected |= method != "NONE" && method != "AES-128";
      if (!format.empty() && format != "identity") return;
      key = method == "NONE" ? "" : resolved(base, attribute(value, "URI"));
      iv = attribute(value, "IV");
    }
    if (tag == "#EXT-X-MAP")
      next.header = {resolved(base, attribute(value, "URI")), range_in(attribute(value, "BYTERANGE"), {}),
                     key, iv_in(iv)};
    if (!tag.empty()) return;
    next.sound = {gap ? "" : resolved(base, value), next.sound.range, key,
                  key.empty() ? "" : iv_in(iv.empty() ? fmt::format("{:x}", next.number) : std::string(iv))};
    list.segments.push_back(std::exchange(next, {next.number + 1, 0, {}, next.header}));
    gap = false;
  });
  return is_media || list.ended ? std::optional(std::move(list)) : std::nullopt;
}

Mirrors mirrors_in(std::string_view playlist, std::string_view base, int track) {
  struct Variant {
    std::string_view address;
    std::string_view attributes;
  };
  std::vector<Variant> variants;
  std::vector<std::string_view> renditions;
  std::string_view attributes;
  std::string_view first_line;
  for_each_entry(playlist, [&](std::string_view tag, std::string_view value) {
    if (first_line.empty()) first_line = tag.empty() ? value : tag;
    if (tag == "#EXT-X-MEDIA" && attribute(value, "TYPE") == "AUDIO") renditions.push_back(value);
    if (tag == "#EXT-X-STREAM-INF") attributes = value;
    if (ascii_lower(first_line) == "[playlist]") {
      if (ascii_lower(value.substr(0, 4)) != "file") return;
      value = trimmed(value.substr(std::min(value.find('='), value.size() - 1) + 1));
    }
    if (tag.empty() && !value.empty()) variants.push_back({value, std::exchange(attributes, {})});
  });
  if (first_line.starts_with('<') || first_line.starts_with('{'))
    return {};  // a web page, or an error in JSON
  // The lightest variant has the least picture, and the part of the sound that matters.
  std::ranges::stable_sort(variants, {}, [](const Variant& variant) {
    return std::pair(!may_have_sound(attribute(variant.attributes, "CODECS")),
                     number_in<int64_t>(attribute(variant.attributes, "BANDWIDTH")).value_or(0));
  });
  if (variants.empty() && !renditions.empty()) variants.emplace_back();
  Mirrors mirrors;
  for (auto [address, described] : variants) {
    std::vector<std::string_view> group;
    std::ranges::copy_if(renditions, std::back_inserter(group),
                         [&, name = attribute(described, "AUDIO")](std::string_view one) {
                           return variants.front().address.empty() || attribute(one, "GROUP-ID") == name;
                         });
    const auto usual =
        std::ranges::find(group, "YES", [](std::string_view one) { return attribute(one, "DEFAULT"); });
    const auto place = track > 0 ? track - 1 : (usual == group.end() ? 0 : usual - group.begin());
    if (!group.empty() && mirrors.tracks == 0) {
      mirrors.tracks = static_cast<int>(group.size());
      mirrors.track = static_cast<int>(place) + 1;
    }
    // A rendition with no address is inside the variant.
    const std::string_view own =
        place < std::ssize(group) ? attribute(group[static_cast<size_t>(place)], "URI") : "";
    if (std::string whole = resolved(base, own.empty() ? address : own); is_web_address(whole))
      mirrors.addresses.push_back(std::move(whole));
  }
  return mirrors;
}

}  // namespace earmark
