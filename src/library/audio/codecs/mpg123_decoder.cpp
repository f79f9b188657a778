// libsndfile decodes MP3 through libmpg123 too, but stops at the length that it guessed from the first
// frame. Used directly, the library reads joined files and files with no Xing header to their end.

#include <mpg123.h>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/audio/decoder.h"

namespace earmark {
namespace {

class Mpg123Decoder final : public Decoder {
 public:
  explicit Mpg123Decoder(ByteSource& source) : cursor_(source), handle_(mpg123_new(nullptr, nullptr)) {
    mpg123_handle* const handle = handle_.get();
    mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_SKIP_ID3V2, 0);
    mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0);
    mpg123_replace_reader_handle(
        handle,
        [](void* user, void* into, size_t count) -> ssize_t {
          return static_cast<ByteCursor*>(user)->read(into, static_cast<int64_t>(count));
        },
        [](void* user, off_t offset, int whence) -> off_t {
          return static_cast<ByteCursor*>(user)->seek(offset, whence);
        },
        nullptr);
    const bool opened = mpg123_open_handle(handle, &cursor_) == MPG123_OK && read_format();
    cursor_.rethrow();
    if (!opened) fail(Error::Kind::input, "{}: not a sound format that earmark reads", source.name());
    mpg123_frameinfo frame{};
    mpg123_info(handle, &frame);
    header.format = fmt::format("mp{}", frame.layer);
    long delay = -1;
    mpg123_getstate(handle, MPG123_ENC_DELAY, &delay, nullptr);
    header.seconds = static_cast<double>(mpg123_length(handle)) / static_cast<double>(rate_);
    header.guessed = delay < 0;  // no encoder's header
  }

  Block read() override {
    for (;;) {
      unsigned char* audio = nullptr;
      size_t bytes = 0;
      off_t number = 0;
      const int status = mpg123_decode_frame(handle_.get(), &number, &audio, &bytes);
      cursor_.rethrow();
      if (status == MPG123_NEW_FORMAT && read_format()) continue;
      if (status != MPG123_OK) {
        gave_up = status != MPG123_DONE;
        return {};
      }
      if (bytes > 0) {
        return {{reinterpret_cast<float*>(audio), bytes / sizeof(float)}, channels_, static_cast<int>(rate_)};
      }
    }
  }

  bool reaches(double seconds) override {
    const auto sample = static_cast<off_t>(seconds * static_cast<double>(rate_));
    return mpg123_seek(handle_.get(), sample, SEEK_SET) >= sample && !read().samples.empty();
  }

 private:
  bool read_format() {
    int encoding = 0;
    return mpg123_getformat(handle_.get(), &rate_, &channels_, &encoding) == MPG123_OK &&
           encoding == MPG123_ENC_FLOAT_32;
  }

  ByteCursor cursor_;
  Owned<mpg123_handle, mpg123_delete> handle_;
  long rate_ = 0;
  int channels_ = 0;
};

}  // namespace

extern "C" EARMARK_API OpenDecoder earmark_open_mpg123;
Decoder* earmark_open_mpg123(ByteSource& source, const Container& /*container*/,
                             const DecodeOptions& /*options*/) {
  return new Mpg123Decoder(source);
}

}  // namespace earmark
