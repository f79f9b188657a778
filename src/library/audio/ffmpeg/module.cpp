// The module that decodes and fetches through FFmpeg's libraries.

#include "earmark/error.h"
#include "library/audio/ffmpeg/parts.h"

namespace earmark {
namespace {

thread_local int quiet_depth = 0;

void log_unless_quiet(void* subject, int level, const char* format, va_list values) {
  if (quiet_depth == 0) av_log_default_callback(subject, level, format, values);
}

class FfmpegModule final : public Ffmpeg {
 public:
  std::unique_ptr<Decoder> decode(ByteSource& source, bool to_the_end,
                                  const DecodeOptions& options) override {
    const Quiet quiet;
    return decode_demuxed(std::make_unique<Demuxer>(source, to_the_end), options);
  }

  std::unique_ptr<Decoder> decode_hls(const std::string& address, const std::string& name,
                                      const DecodeOptions& options) override {
    const Quiet quiet;
    return decode_demuxed(std::make_unique<Demuxer>(address, name, options.stop), options);
  }

  std::unique_ptr<ByteSource> fetch(std::string& address, const std::string& name,
                                    const std::stop_token& stop) override {
    const Quiet quiet;
    return fetch_from_the_web(address, name, stop);
  }
};

}  // namespace

Quiet::Quiet() { ++quiet_depth; }
Quiet::~Quiet() { --quiet_depth; }

std::string words_for(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> words{};
  av_strerror(status, words.data(), words.size());
  return words.data();
}

extern "C" EARMARK_API Ffmpeg* earmark_open_ffmpeg(bool alone) {
  static_assert(std::is_same_v<decltype(earmark_open_ffmpeg), OpenFfmpeg>);
  // FFmpeg has one log for the whole process. A host that had loaded it may have set that, and keeps it.
  if (alone) av_log_set_callback(log_unless_quiet);
  static FfmpegModule module;
  return &module;
}

}  // namespace earmark
