#pragma once

// What the files of the FFmpeg module share.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include "core/base/owned.h"
#include "library/audio/decoder.h"

namespace earmark {

/// While one lives, what FFmpeg logs on this thread is ours, and is dropped.
class Quiet {
 public:
  Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
  ~Quiet();
};

inline void free_codec(AVCodecContext* codec) { avcodec_free_context(&codec); }
inline void free_packet(AVPacket* packet) { av_packet_free(&packet); }
inline void free_frame(AVFrame* frame) { av_frame_free(&frame); }
inline void free_format(AVFormatContext* format) { avformat_close_input(&format); }

/// An open container.
class Demuxer {
 public:
  /// With `to_the_end`, a WAV file is read past the length in its header.
  Demuxer(ByteSource& source, bool to_the_end);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  [[nodiscard]] AVFormatContext& format() const { return *format_; }
  /// As av_read_frame, but it throws what the source threw.
  int read(AVPacket& packet);
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool can_seek() const { return can_seek_; }

 private:
  static void free_io(AVIOContext* io);

  std::string name_;
  bool can_seek_ = false;
  ByteCursor cursor_;
  Owned<AVIOContext, free_io> io_;
  Owned<AVFormatContext, free_format> format_;
};

std::unique_ptr<Decoder> decode_demuxed(std::unique_ptr<Demuxer> demuxer, const DecodeOptions& options);

}  // namespace earmark
