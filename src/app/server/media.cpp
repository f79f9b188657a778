#include "app/server/media.h"

#include <fmt/format.h>

#include "app/server/refusal.h"
#include "library/audio/audio_reader.h"
#include "library/audio/tags.h"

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
  constexpr int kAnyRate = 8000;
  try {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(song.path, ignored) &&
        !AudioReader(Audio::file(song.path), kAnyRate).read().empty())
      return;
  } catch (const Error&) {
    // refused below
  }
  throw Refusal(404, "this song's file is gone or cannot be read");
}

}  // namespace

Response audio_of(const Song& song, const Request& request) {
  require_sound(song);
  const std::shared_ptr<ByteSource> file = open_file(song.path);
  const int64_t size = file->size().value_or(0);
  const auto range = byte_range(request.header("range"), size);
  const auto [begin, end] = range.value_or(std::pair(int64_t{0}, size));
  if (begin >= end)
    throw Refusal(416, "the range lies past the end of the file",
                  {{"Content-Range", fmt::format("bytes */{}", size)}});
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
  Response response{range ? 206 : 200, type, "", {{"Accept-Ranges", "bytes"}}, file, begin, end};
  if (range) response.headers["Content-Range"] = fmt::format("bytes {}-{}/{}", begin, end - 1, size);
  return response;
}

Response cover_of(const Song& song) {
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
  return {200, type, picture};
}

}  // namespace earmark
