#include "audio/tags.h"

#include <algorithm>
#include <array>

#include "audio/tags_module.h"
#include "support/module.h"
#include "support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostTagBytes = 1000;
constexpr size_t kMostCoverBytes = 16 << 20;

std::string tidy(std::string_view text) { return valid_utf8(trimmed(text.substr(0, kMostTagBytes))); }

Tags tags_from_name(const std::filesystem::path& path) {
  constexpr std::string_view kDash = " - ";
  const std::string stem = guess_text(path.stem().string());
  std::string_view name = stem;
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

Tags read_tags(const std::filesystem::path& path, const Tags& from_decoder) {
  static auto* const embedded_tags = module_function<EmbeddedTags>("tags", "earmark_embedded_tags");
  Tags tags;
  embedded_tags(path, tags);
  tags = {tidy(tags.title), tidy(tags.artist)};
  if (tags.title.empty()) tags.title = tidy(guess_text(from_decoder.title));
  if (tags.artist.empty()) tags.artist = tidy(guess_text(from_decoder.artist));
  if (!tags.title.empty()) return tags;
  Tags named = tags_from_name(path);
  return {named.title, tags.artist.empty() ? named.artist : tags.artist};
}

std::string read_cover(const std::filesystem::path& path) {
  static auto* const embedded_cover = module_function<EmbeddedCover>("tags", "earmark_embedded_cover");
  std::string picture;
  embedded_cover(path, picture);
  if (!picture.empty() && picture.size() <= kMostCoverBytes) return picture;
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
