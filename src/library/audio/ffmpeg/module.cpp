// The module that decodes through FFmpeg's libraries.

#include "earmark/error.h"
#include "library/audio/ffmpeg/parts.h"

namespace earmark {
namespace {

thread_local int quiet_depth = 0;

void log_unless_quiet(void* subject, int level, const char* format, va_list values) {
  if (quiet_depth == 0) av_log_default_callback(subject, level, format, values);
}

}  // namespace

Quiet::Quiet() { ++quiet_depth; }
Quiet::~Quiet() { --quiet_depth; }

extern "C" EARMARK_API void earmark_take_ffmpeg_log() { av_log_set_callback(log_unless_quiet); }

extern "C" EARMARK_API OpenDecoder earmark_open_ffmpeg;
Decoder* earmark_open_ffmpeg(ByteSource& source, const Container& container, const DecodeOptions& options) {
  const Quiet quiet;
  const bool to_the_end = container.longer_than_stated || !container.size;
  return decode_demuxed(std::make_unique<Demuxer>(source, to_the_end), options).release();
}

}  // namespace earmark
