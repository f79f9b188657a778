#include "library/audio/tags.h"

#include <algorithm>
#include <array>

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

std::string TagReader::encoding_of_folder(const std::filesystem::path& folder) {
  const std::lock_guard lock(mutex_);
  if (const auto known = folders_.find(folder); known != folders_.end()) return known->second;
  std::string text;
  size_t count = 0;
  std::error_code error;
  for (std::filesystem::directory_iterator at(folder, error), end;
       !error && at != end && count < kMostNeighbours; at.increment(error)) {
    if (std::error_code ignored; !has_audio_ending(at->path()) || !at->is_regular_file(ignored)) continue;
    text += doubtful_text(embedded_in(at->path()), at->path());
    ++count;
  }
  return folders_[folder] = text.empty() ? "" : likely_encodings(text).front();
}

Tags TagReader::read(const std::filesystem::path& path, const RawTags& from_decoder) {
  RawTags raw = embedded_in(path);
  for (size_t i = 0; i < raw.fields.size(); ++i)
    raw.offer(static_cast<RawTags::Field>(i), from_decoder.fields[i].bytes, from_decoder.fields[i].unicode);
  std::string encoding = encoding_;
  if (const std::string doubtful = doubtful_text(raw, path); encoding.empty() && !doubtful.empty())
    encoding = likely_encodings(doubtful, encoding_of_folder(path.parent_path())).front();
  const auto decoded = [&](const RawTags::Text& text) {
    if (text.unicode || is_ascii(text.bytes)) return text.bytes;
    const std::optional<std::string> converted = to_utf8(text.bytes, encoding.c_str());
    // ID3v1 cuts a field at 30 bytes, which may be in the middle of a character.
    const auto cut = to_utf8(std::string_view(text.bytes).substr(0, text.bytes.size() - 1), encoding.c_str());
    return converted ? *converted : cut.value_or(guess_text(text.bytes));
  };
  const auto field = [&](RawTags::Field which) { return tidy(decoded(raw.fields[which])); };
  Tags tags{field(RawTags::title), field(RawTags::artist),         field(RawTags::album),
            field(RawTags::isrc),  field(RawTags::musicbrainz_id), decoded(raw.fields[RawTags::cue_sheet])};
  if (!tags.title.empty()) return tags;
  const Tags named = tags_from_name(decoded({path.stem(), is_utf8(path.stem().native())}));
  tags.title = named.title;
  if (tags.artist.empty()) tags.artist = named.artist;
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
