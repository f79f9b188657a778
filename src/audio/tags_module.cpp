#include <taglib/attachedpictureframe.h>
#include <taglib/fileref.h>
#include <taglib/flacfile.h>
#include <taglib/id3v2tag.h>
#include <taglib/mp4file.h>
#include <taglib/mpegfile.h>
#include <taglib/tfilestream.h>
#include <taglib/xiphcomment.h>

#include "audio/tags_module.h"
#include "support/text.h"

namespace earmark {
namespace {

/// TagLib opens a named file for writing when it can, so it gets a read-only stream.
struct TaggedFile {
  explicit TaggedFile(const std::filesystem::path& path)
      : stream(path.c_str(), true), reference(&stream, false) {}
  TagLib::FileStream stream;
  TagLib::FileRef reference;
};

/// Old taggers wrote their own code page into fields that are meant to be Latin-1.
std::string text_of(const TagLib::String& tag) {
  return tag.isLatin1() ? guess_text(tag.to8Bit(false)) : tag.to8Bit(true);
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

extern "C" EARMARK_API void earmark_embedded_tags(const std::filesystem::path& path, Tags& tags) {
  static_assert(std::is_same_v<decltype(earmark_embedded_tags), EmbeddedTags>);
  const TaggedFile file(path);
  if (const TagLib::Tag* const tag = file.reference.isNull() ? nullptr : file.reference.tag()) {
    tags = {text_of(tag->title()), text_of(tag->artist())};
  }
}

extern "C" EARMARK_API void earmark_embedded_cover(const std::filesystem::path& path, std::string& bytes) {
  static_assert(std::is_same_v<decltype(earmark_embedded_cover), EmbeddedCover>);
  if (const TaggedFile file(path); !file.reference.isNull()) {
    const TagLib::ByteVector picture = embedded_picture(file.reference.file());
    if (!picture.isEmpty()) bytes.assign(picture.data(), picture.size());
  }
}

}  // namespace earmark
