#include "library/audio/tags.h"

#include <algorithm>
#include <array>

#include "core/base/fail.h"
#include "library/audio/audio_files.h"
#include "library/audio/byte_source.h"
#include "library/support/encoding.h"
#include "library/support/module.h"
#include "library/support/own_files.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostTagBytes = 1000;
constexpr size_t kMostCoverBytes = 16 << 20;

/// So many files of a folder are enough to tell its code page.
constexpr size_t kMostNeighbours = 100;

RawTags embedded_in(const std::filesystem::path& path) {
  static auto* const embedded_tags = module_function<EmbeddedTags>("tags", "earmark_embedded_tags");
  RawTags tags;
  if (!is_own_file(path)) embedded_tags(path, tags);
  return tags;
}

/// The text whose code page is unknown, a line for each field.
std::string doubtful_text(const RawTags& tags, const std::filesystem::path& path) {
  std::string text = is_utf8(path.stem().native()) ? "" : path.stem().native() + '\n';
  for (const RawTags::Text& field : tags.fields) {
    if (!field.unicode && !is_ascii(field.bytes)) text += field.bytes + '\n';
  }
  return text;
}

Tags tags_from_name(std::string_view name) {
  constexpr std::string_view kDash = " - ";
  if (const size_t digits = name.find_first_not_of("0123456789"); digits == 2) {  // a track number
    for (const std::string_view mark : {kDash, std::string_view(". ")}) {
      if (name.size() > digits + mark.size() && name.substr(digits).starts_with(mark)) {
        name.remove_prefix(digits + mark.size());
        break;
      }
    }
  }
  const size_t dash = name.find(kDash);
  if (dash == std::string_view::npos || dash + kDash.size() == name.size()) return {tidy(name), ""};
  return {tidy(name.substr(dash + kDash.size())), tidy(name.substr(0, dash))};
}

}  // namespace

std::string tidy(std::string_view text) { return valid_utf8(trimmed(text.substr(0, kMostTagBytes))); }

std::string encoding_warning(const std::string& name, const std::string& doubt, const std::string& example) {
  return fmt::format(
      "{}: its text is {}, giving \"{}\"; if that is wrong, index it again with --tag-encoding", name, doubt,
      example);
}

std::string TagReader::encoding_of_folder(const std::filesystem::path& folder) {
  const std::lock_guard lock(mutex_);
  if (const auto known = folders_.find(folder); known != folders_.end()) return known->second;
  std::string text;
  size_t count = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator at(folder, error), end;
       !error && at != end && count < kMostNeighbours; at.increment(error)) {
    if (std::error_code ignored; !has_audio_ending(at->path()) || !at->is_regular_file(ignored)) continue;
    text += doubtful_text(or_bad_input([&] { return embedded_in(at->path()); }).value.value_or(RawTags()),
                          at->path());
    ++count;
  }
  return folders_[folder] = is_utf8(text) ? "" : guess_encoding(text);
}

Tags TagReader::read(const std::filesystem::path& path, const RawTags& from_decoder) {
  RawTags raw = embedded_in(path);
  for (size_t i = 0; i < raw.fields.size(); ++i)
    raw.offer(static_cast<RawTags::Field>(i), from_decoder.fields[i].bytes, from_decoder.fields[i].unicode);
  const std::string guess = is_utf8(doubtful_text(raw, path)) ? "" : encoding_of_folder(path.parent_path());
  std::string warning;
  const auto decoded = [&](const RawTags::Text& raw_text) {
    if (raw_text.unicode || is_ascii(raw_text.bytes)) return raw_text.bytes;
    auto [text, doubt] = decode_text(raw_text.bytes, encoding_, guess);
    // A few letters of another encoding may well be valid UTF-8.
    if (encoding_.empty() && doubt.empty()) doubt = "not marked as Unicode, and was read as UTF-8";
    if (warning.empty() && !doubt.empty()) warning = encoding_warning(path, doubt, tidy(text));
    return text;
  };
  const auto field = [&](RawTags::Field which) { return tidy(decoded(raw.fields[which])); };
  Tags tags{field(RawTags::title), field(RawTags::artist),         field(RawTags::album),
            field(RawTags::isrc),  field(RawTags::musicbrainz_id), decoded(raw.fields[RawTags::cue_sheet])};
  tags.from_name = tags.title.empty();
  if (tags.from_name) {
    const Tags named = tags_from_name(decoded({path.stem(), is_utf8(path.stem().native())}));
    tags.title = named.title;
    if (tags.artist.empty()) tags.artist = named.artist;
  }
  tags.warning = warning;
  return tags;
}

std::string read_cover(const std::filesystem::path& path) {
  static auto* const embedded_cover = module_function<EmbeddedCover>("tags", "earmark_embedded_cover");
  std::string picture;
  embedded_cover(path, kMostCoverBytes, picture);
  if (!picture.empty()) return picture;
  for (const char* const name :
       {"cover.jpg", "cover.png", "folder.jpg", "Cover.jpg", "Folder.jpg", "front.jpg"}) {
    std::error_code error;
    const auto beside = path.parent_path() / name;
    const uintmax_t size = std::filesystem::file_size(beside, error);
    if (!error && size <= kMostCoverBytes) return open_file(beside)->bytes(0, size);
  }
  return "";
}

}  // namespace earmark
