#include "core/base/fail.h"
#include "library/audio/ffmpeg/parts.h"
#include "library/support/address.h"

namespace earmark {
namespace {

/// Containers that hold their own sound. Playlists and scripts, which name other files, are not here.
constexpr std::string_view kDemuxers =
    "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,caf,dsf,dts,dtshd,dv,eac3,flac,flv,iff,ircam,ivf,loas,"
    "matroska,mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,oma,qcp,rm,shn,sox,spdif,tak,truehd,"
    "tta,voc,"
    "w64,wav,wtv,wv,xwma";
constexpr int kIoBufferBytes = 32768;
constexpr int kLiveProbeBytes = 65536;
/// FFmpeg notes the place of each packet for seeking, even in a stream, up to a megabyte by default.
constexpr unsigned kLiveIndexBytes = 4096;

int read_bytes(void* user, uint8_t* into, int count) {
  const int64_t got = static_cast<ByteCursor*>(user)->read(into, count);
  return got > 0 ? static_cast<int>(got) : AVERROR_EOF;
}

int64_t seek_bytes(void* user, int64_t offset, int whence) {
  auto& cursor = *static_cast<ByteCursor*>(user);
  return (whence & AVSEEK_SIZE) != 0 ? cursor.length() : cursor.seek(offset, whence & ~AVSEEK_FORCE);
}

}  // namespace

void Demuxer::free_io(AVIOContext* io) {
  av_free(io->buffer);
  avio_context_free(&io);
}

Demuxer::Demuxer(ByteSource& source, bool to_the_end)
    : name_(source.name()), can_seek_(source.size().has_value()), cursor_(source) {
  io_.reset(avio_alloc_context(static_cast<uint8_t*>(av_malloc(kIoBufferBytes)), kIoBufferBytes, 0, &cursor_,
                               read_bytes, nullptr, can_seek_ ? seek_bytes : nullptr));
  AVFormatContext* format = avformat_alloc_context();
  format->pb = io_.get();
  format->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
    return AVERROR(EPERM);
  };
  AVDictionary* options = nullptr;
  av_dict_set(&options, "format_whitelist", std::string(kDemuxers).c_str(), 0);
  av_dict_set(&options, "protocol_whitelist", "none", 0);
  // A station's MP3 may start inside a frame, and FFmpeg may then wait a minute to be sure of it.
  if (is_web_address(name_) && !can_seek_ && source.bytes(0, 3) != "ID3")
    av_dict_set_int(&options, "formatprobesize", kLiveProbeBytes, 0);
  if (to_the_end) av_dict_set(&options, "ignore_length", "1", 0);
  if (!can_seek_) {
    av_dict_set(&options, "analyzeduration", "500000", 0);  // µs; a pipe may be live
    format->max_index_size = kLiveIndexBytes;
  }
  int status = avformat_open_input(&format, "", nullptr, &options);
  av_dict_free(&options);
  format_.reset(format);
  if (status >= 0) status = avformat_find_stream_info(format, nullptr);
  cursor_.rethrow();
  if (status >= 0) return;
  const bool mp4 = can_seek_ && source.bytes(4, 4) == "ftyp";
  fail(Error::Kind::input, "{}: {}", name_,
       mp4 ? "cut short or damaged: its table of contents is missing"
           : "not a sound format that earmark reads");
}

int Demuxer::read(AVPacket& packet) {
  av_packet_unref(&packet);
  const int status = av_read_frame(format_.get(), &packet);
  cursor_.rethrow();
  return status;
}

}  // namespace earmark
