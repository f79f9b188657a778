#include <taglib/aifffile.h>
#include <taglib/apefile.h>
#include <taglib/apetag.h>
#include <taglib/attachedpictureframe.h>
#include <taglib/fileref.h>
#include <taglib/flacfile.h>
#include <taglib/id3v1tag.h>
#include <taglib/id3v2tag.h>
#include <taglib/mp4file.h>
#include <taglib/mpcfile.h>
#include <taglib/mpegfile.h>
#include <taglib/textidentificationframe.h>
#include <taglib/tfilestream.h>
#include <taglib/tpropertymap.h>
#include <taglib/trueaudiofile.h>
#include <taglib/wavfile.h>
#include <taglib/wavpackfile.h>
#include <taglib/xiphcomment.h>

#include "core/base/fail.h"
#include "library/audio/raw_tags.h"

namespace earmark {
namespace {

/// TagLib opens a named file for writing when it can, so it gets a read-only stream.
struct TaggedFile {
  explicit TaggedFile(const std::filesystem::path& path)
      : stream(path.c_str(), true), reference(&stream, false) {}
  TagLib::FileStream stream;
  TagLib::FileRef reference;
};

struct FieldNames {
  RawTags::Field field;
  const char* property;
  const char* id3_frame;
};

constexpr std::array<FieldNames, 6> kFieldNames{{{RawTags::title, "TITLE", "TIT2"},
                                                 {RawTags::artist, "ARTIST", "TPE1"},
                                                 {RawTags::album, "ALBUM", "TALB"},
                                                 {RawTags::isrc, "ISRC", "TSRC"},
                                                 {RawTags::musicbrainz_id, "MUSICBRAINZ_TRACKID", "UFID"},
                                                 {RawTags::cue_sheet, "CUESHEET", "TXXX"}}};

/// Old taggers wrote their own code page into fields that are meant to be Latin-1. `claims_latin1` knows
/// those.
template <class ClaimsLatin1>
void take(const TagLib::PropertyMap& properties, RawTags& tags, ClaimsLatin1 claims_latin1) {
  for (const FieldNames& names : kFieldNames) {
    const auto found = properties.find(names.property);
    if (found == properties.end()) continue;
    const TagLib::String text = found->second.toString("; ");
    const bool unicode = !text.isLatin1() || !claims_latin1(names.id3_frame);
    tags.offer(names.field, text.to8Bit(unicode), unicode);
  }
}

void take_unicode(const TagLib::PropertyMap& properties, RawTags& tags) {
  take(properties, tags, [](const char*) { return false; });
}

void take_id3v2(const TagLib::ID3v2::Tag& tag, RawTags& tags) {
  take(tag.properties(), tags, [&](const char* id) {
    const auto& frames = tag.frameList(id);
    const auto* const text =
        frames.isEmpty() ? nullptr : dynamic_cast<TagLib::ID3v2::TextIdentificationFrame*>(frames.front());
    return text != nullptr && text->textEncoding() == TagLib::String::Latin1;
  });
}

/// For the kinds of file that may hold several tags: the best first. Returns whether it is of that kind.
template <class Kind>
bool take_each(TagLib::File* any, RawTags& tags) {
  auto* const file = dynamic_cast<Kind*>(any);
  if (file == nullptr) return false;
  if constexpr (requires { file->hasXiphComment(); }) {
    if (file->hasXiphComment()) take_unicode(file->xiphComment()->properties(), tags);
  }
  if constexpr (requires { file->ID3v2Tag(); }) {
    if (file->hasID3v2Tag()) take_id3v2(*file->ID3v2Tag(), tags);
  }
  if constexpr (requires { file->APETag(); }) {
    if (file->hasAPETag()) take_unicode(file->APETag()->properties(), tags);
  }
  if constexpr (requires { file->ID3v1Tag(); }) {
    if (file->hasID3v1Tag()) take(file->ID3v1Tag()->properties(), tags, [](const char*) { return true; });
  }
  return true;
}

/// The front cover, else the first picture. ID3 and FLAC number the kinds of picture alike.
template <class Pictures>
auto front_among(const Pictures& pictures) {
  const auto front = std::find_if(pictures.begin(), pictures.end(), [](const auto* picture) {
    return static_cast<int>(picture->type()) == TagLib::FLAC::Picture::FrontCover;
  });
  return front != pictures.end() ? *front : (pictures.isEmpty() ? nullptr : pictures.front());
}

const TagLib::ID3v2::Tag* id3v2_of(TagLib::File* file) {
  if (auto* const mpeg = dynamic_cast<TagLib::MPEG::File*>(file)) return mpeg->ID3v2Tag();
  if (auto* const wav = dynamic_cast<TagLib::RIFF::WAV::File*>(file)) return wav->ID3v2Tag();
  return dynamic_cast<TagLib::ID3v2::Tag*>(file->tag());
}

TagLib::ByteVector embedded_picture(TagLib::File* file) {
  auto* const flac = dynamic_cast<TagLib::FLAC::File*>(file);
  auto* const xiph = dynamic_cast<TagLib::Ogg::XiphComment*>(file->tag());
  if (const TagLib::ID3v2::Tag* const id3 = id3v2_of(file)) {
    TagLib::List<TagLib::ID3v2::AttachedPictureFrame*> pictures;
    for (auto* const frame : id3->frameList("APIC")) {
      if (auto* const picture = dynamic_cast<TagLib::ID3v2::AttachedPictureFrame*>(frame))
        pictures.append(picture);
    }
    if (const auto* const front = front_among(pictures)) return front->picture();
  } else if (flac != nullptr || xiph != nullptr) {
    if (const auto* const front = front_among(flac != nullptr ? flac->pictureList() : xiph->pictureList()))
      return front->data();
  } else if (auto* const mp4 = dynamic_cast<TagLib::MP4::Tag*>(file->tag())) {
    const auto covers = mp4->item("covr").toCoverArtList();
    if (!covers.isEmpty()) return covers.front().data();
  }
  return {};
}

}  // namespace

/// The INFO chunk of a WAV file is left to its decoder, as TagLib drops any that is not UTF-8.
extern "C" EARMARK_API void earmark_embedded_tags(const std::filesystem::path& path, RawTags& tags) {
  static_assert(std::is_same_v<decltype(earmark_embedded_tags), EmbeddedTags>);
  const TaggedFile tagged(path);
  if (!tagged.stream.isOpen())
    fail(Error::Kind::input, "{}: cannot read its tags: {}", path.string(), cause(errno));
  if (tagged.reference.isNull()) return;
  TagLib::File* const file = tagged.reference.file();
  if (const auto* const aiff = dynamic_cast<TagLib::RIFF::AIFF::File*>(file))
    return take_id3v2(*aiff->tag(), tags);
  const bool taken =
      take_each<TagLib::MPEG::File>(file, tags) || take_each<TagLib::FLAC::File>(file, tags) ||
      take_each<TagLib::RIFF::WAV::File>(file, tags) || take_each<TagLib::APE::File>(file, tags) ||
      take_each<TagLib::WavPack::File>(file, tags) || take_each<TagLib::MPC::File>(file, tags) ||
      take_each<TagLib::TrueAudio::File>(file, tags);
  if (!taken) take_unicode(file->properties(), tags);
}

extern "C" EARMARK_API void earmark_embedded_cover(const std::filesystem::path& path, size_t most_bytes,
                                                   std::string& bytes) {
  static_assert(std::is_same_v<decltype(earmark_embedded_cover), EmbeddedCover>);
  if (const TaggedFile file(path); !file.reference.isNull()) {
    const TagLib::ByteVector picture = embedded_picture(file.reference.file());
    if (!picture.isEmpty() && picture.size() <= most_bytes) bytes.assign(picture.data(), picture.size());
  }
}

}  // namespace earmark
