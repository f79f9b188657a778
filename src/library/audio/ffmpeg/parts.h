#pragma once

// What the files of the FFmpeg module share.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include "core/base/owned.h"
#include "library/audio/ffmpeg.h"

namespace earmark {

/// While one lives, what FFmpeg logs on this thread is ours, and is dropped.
class Quiet {
 public:
  Quiet();
  Quiet(const Quiet&) = delete;
  Quiet& operator=(const Quiet&) = delete;
  ~Quiet();
};

inline void free_format(AVFormatContext* format) { avformat_close_input(&format); }

/// An open container.
class Demuxer {
 public:
  Demuxer(ByteSource& source, bool to_the_end);
  Demuxer(const std::string& hls_address, std::string name, std::stop_token stop);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  [[nodiscard]] AVFormatContext& format() const { return *format_; }
  /// As av_read_frame, but it throws what the source threw.
  int read(AVPacket& packet);
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool can_seek() const { return can_seek_; }

 private:
  static void free_io(AVIOContext* io);
  int open(AVFormatContext* format, const char* address, const char* kind, AVDictionary* options);

  std::string name_;
  bool can_seek_ = false;
  std::stop_token stop_;
  std::optional<ByteCursor> cursor_;
  Owned<AVIOContext, free_io> io_;
  Owned<AVFormatContext, free_format> format_;
};

std::unique_ptr<Decoder> decode_demuxed(std::unique_ptr<Demuxer> demuxer, const DecodeOptions& options);

/// `stop` outlives whatever is given the result.
AVIOInterruptCB interrupt_on(const std::stop_token& stop);
/// As avio_open2, for HTTP and HTTPS alone. Certificates are checked.
int open_on_the_web(AVIOContext** io, const char* address, const AVIOInterruptCB& interrupt,
                    AVDictionary** options);
std::unique_ptr<ByteSource> fetch_from_the_web(std::string& address, const std::string& name,
                                               const std::stop_token& stop);

std::string words_for(int status);

}  // namespace earmark
