#include "audio/tags.h"

#include <taglib/attachedpictureframe.h>
#include <taglib/fileref.h>
#include <taglib/flacfile.h>
#include <taglib/id3v2tag.h>
#include <taglib/mp4file.h>
#include <taglib/mpegfile.h>
#include <taglib/tfilestream.h>
#include <taglib/xiphcomment.h>

#include <algorithm>
#include <array>

#include "support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostTagBytes = 1000;
constexpr size_t kMostCoverBytes = 16 << 20;

/// TagLib opens a named file for writing when it can, so it gets a read-only stream.
struct TaggedFile {
  explicit TaggedFile(const std::filesystem::path& path)
      : stream(path.c_str(), true), reference(&stream, false) {}
  TagLib::FileStream stream;
  TagLib::FileRef reference;
};

std::string tidy(std::string_view text) { return valid_utf8(trimmed(text.substr(0, kMostTagBytes))); }

/// Old taggers wrote their own code page into fields that are meant to be Latin-1.
std::string text_of(const TagLib::String& tag) {
  return tidy(tag.isLatin1() ? guess_text(tag.to8Bit(false)) : tag.to8Bit(true));
}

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

TagLib::ByteVector embedded_picture(TagLib::File* file) {
  const auto first = [](const auto& list) {
    return list.isEmpty() ? TagLib::ByteVector() : list.front()->data();
  };
  if (auto* const mpeg = dynamic_cast<TagLib::MPEG::File*>(file); mpeg != nullptr && mpeg->hasID3v2Tag()) {
    for (auto* const frame : mpeg->ID3v2Tag()->frameList("APIC")) {
      if (auto* const image = dynamic_cast<TagLib::ID3v2::AttachedPictureFrame*>(frame))
        return image->picture();
    }
  } else if (auto* const flac = dynamic_cast<TagLib::FLAC::File*>(file)) {
    return first(flac->pictureList());
  } else if (auto* const xiph = dynamic_cast<TagLib::Ogg::XiphComment*>(file->tag())) {
    return first(xiph->pictureList());
  } else if (auto* const mp4 = dynamic_cast<TagLib::MP4::Tag*>(file->tag())) {
    const auto covers = mp4->item("covr").toCoverArtList();
    if (!covers.isEmpty()) return covers.front().data();
  }
  return {};
}

}  // namespace

Tags read_tags(const std::filesystem::path& path, const Tags& from_decoder) {
  Tags tags;
  const TaggedFile file(path);
  if (const TagLib::Tag* const tag = file.reference.isNull() ? nullptr : file.reference.tag()) {
    tags = {text_of(tag->title()), text_of(tag->artist())};
  }
  if (tags.title.empty()) tags.title = tidy(guess_text(from_decoder.title));
  if (tags.artist.empty()) tags.artist = tidy(guess_text(from_decoder.artist));
  if (!tags.title.empty()) return tags;
  Tags named = tags_from_name(path);
  return {named.title, tags.artist.empty() ? named.artist : tags.artist};
}

std::string read_cover(const std::filesystem::path& path) {
  if (const TaggedFile file(path); !file.reference.isNull()) {
    const TagLib::ByteVector picture = embedded_picture(file.reference.file());
    if (!picture.isEmpty() && picture.size() <= kMostCoverBytes) return {picture.data(), picture.size()};
  }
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
