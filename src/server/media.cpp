#include "server/media.h"

#include <fmt/core.h>

#include "audio/audio_reader.h"
#include "audio/tags.h"
#include "fingerprint/units.h"
#include "server/refusal.h"

namespace earmark {
namespace {

struct Signature {
  size_t at;
  std::string_view bytes;
  const char* type;
};

const char* type_of(std::string_view head, std::initializer_list<Signature> signatures,
                    const char* otherwise) {
  for (const Signature& signature : signatures) {
    if (head.size() > signature.at && head.substr(signature.at).starts_with(signature.bytes))
      return signature.type;
  }
  return otherwise;
}

/// A library may come from anyone, so a path in it is served only if a sound file is there.
void require_sound(const Song& song) {
  try {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(song.path, ignored) &&
        !AudioReader(open_file(song.path), kSampleRate).read().empty())
      return;
  } catch (const Error&) {
    // refused below
  }
  throw Refusal(404, "this song's file is gone or cannot be read");
}

}  // namespace

void send_audio(const Song& song, const httplib::Request& request, httplib::Response& response) {
  require_sound(song);
  const std::shared_ptr<ByteSource> file = open_file(song.path);
  const int64_t size = file->size().value_or(0);
  if (!request.ranges.empty()) {  // cpp-httplib does not hold a range to the content's length
    auto& [first, last] = const_cast<httplib::Request&>(request).ranges.front();
    if (first >= size || (first < 0 && last == 0)) {
      response.set_header("Content-Range", fmt::format("bytes */{}", size));
      throw Refusal(416, "the range lies past the end of the file");
    }
    if (first >= 0) last = std::min<ssize_t>(last, size - 1);
  }
  const char* const type = type_of(file->bytes(0, 12),
                                   {{0, "OggS", "audio/ogg"},
                                    {0, "fLaC", "audio/flac"},
                                    {8, "WAVE", "audio/wav"},
                                    {0, "FORM", "audio/aiff"},
                                    {4, "ftyp", "audio/mp4"},
                                    {0, "\x1A\x45\xDF\xA3", "audio/webm"},
                                    {0, "ID3", "audio/mpeg"},
                                    {0, "\xFF", "audio/mpeg"}},
                                   "application/octet-stream");
  response.set_header("Accept-Ranges", "bytes");
  response.set_content_provider(
      static_cast<size_t>(size), type, [file](size_t offset, size_t length, httplib::DataSink& sink) {
        try {
          const std::string block =
              file->bytes(static_cast<int64_t>(offset), std::min<size_t>(length, 1U << 16U));
          return !block.empty() && sink.write(block.data(), block.size());
        } catch (const Error&) {
          return false;
        }
      });
}

void send_cover(const Song& song, httplib::Response& response) {
  require_sound(song);
  const std::string picture = read_cover(song.path);
  // By content, and no SVG, which could hold a script.
  const char* const type = type_of(picture,
                                   {{0, "\xFF\xD8\xFF", "image/jpeg"},
                                    {0, "\x89PNG", "image/png"},
                                    {0, "GIF8", "image/gif"},
                                    {8, "WEBP", "image/webp"}},
                                   nullptr);
  if (type == nullptr) throw Refusal(404, "this song has no cover");
  response.set_content(picture, type);
}

}  // namespace earmark
