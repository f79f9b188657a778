// The module that decodes through FFmpeg's libraries.

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

#include "audio/decoder.h"
#include "support/fail.h"
#include "support/owned.h"

namespace earmark {
namespace {

/// Containers that hold their own sound. Playlists and scripts, which name other files, are not here.
constexpr const char* kDemuxers =
    "aac,ac3,aiff,amr,amrnb,amrwb,ape,asf,au,avi,caf,dsf,dts,dtshd,dv,eac3,flac,flv,iff,ircam,ivf,loas,"
    "matroska,"
    "mlp,mov,mp3,mpc,mpc8,mpeg,mpegts,mxf,nistsphere,nut,ogg,oma,qcp,rm,shn,sox,tak,truehd,tta,voc,w64,wav,"
    "wtv,"
    "wv,xwma";

void free_io(AVIOContext* io) {
  av_free(io->buffer);
  avio_context_free(&io);
}
void free_format(AVFormatContext* format) { avformat_close_input(&format); }
void free_codec(AVCodecContext* codec) { avcodec_free_context(&codec); }
void free_packet(AVPacket* packet) { av_packet_free(&packet); }
void free_frame(AVFrame* frame) { av_frame_free(&frame); }

int read_bytes(void* user, uint8_t* into, int count) {
  const int64_t got = static_cast<ByteCursor*>(user)->read(into, count);
  return got > 0 ? static_cast<int>(got) : AVERROR_EOF;
}

int64_t seek_bytes(void* user, int64_t offset, int whence) {
  auto& cursor = *static_cast<ByteCursor*>(user);
  return (whence & AVSEEK_SIZE) != 0 ? cursor.length() : cursor.seek(offset, whence & ~AVSEEK_FORCE);
}

template <class Sample>
void interleave(const AVFrame& frame, float zero, float full_scale, std::vector<float>& out) {
  const auto channels = static_cast<size_t>(frame.ch_layout.nb_channels);
  const auto frames = static_cast<size_t>(frame.nb_samples);
  const bool planar = av_sample_fmt_is_planar(static_cast<AVSampleFormat>(frame.format)) != 0;
  const size_t planes = planar ? channels : 1;
  const size_t count = frames * channels / planes;
  const float scale = 1 / full_scale;
  out.resize(frames * channels);
  for (size_t plane = 0; plane < planes; ++plane) {
    const auto* const in = reinterpret_cast<const Sample*>(frame.extended_data[plane]);
    for (size_t i = 0; i < count; ++i) out[i * planes + plane] = (static_cast<float>(in[i]) - zero) * scale;
  }
}

void to_floats(const AVFrame& frame, std::vector<float>& out) {
  switch (av_get_packed_sample_fmt(static_cast<AVSampleFormat>(frame.format))) {
    case AV_SAMPLE_FMT_U8:
      return interleave<uint8_t>(frame, 128, 128, out);
    case AV_SAMPLE_FMT_S16:
      return interleave<int16_t>(frame, 0, 0x1p15F, out);
    case AV_SAMPLE_FMT_S32:
      return interleave<int32_t>(frame, 0, 0x1p31F, out);
    case AV_SAMPLE_FMT_S64:
      return interleave<int64_t>(frame, 0, 0x1p63F, out);
    case AV_SAMPLE_FMT_DBL:
      return interleave<double>(frame, 0, 1, out);
    default:
      return interleave<float>(frame, 0, 1, out);
  }
}

class FfmpegDecoder final : public Decoder {
 public:
  FfmpegDecoder(ByteSource& source, bool to_the_end) : cursor_(source) {
    open_container(source, to_the_end);
    open_sound(source.name());
    header.format = avcodec_get_name(codec_->codec_id);
    header.guessed = format_->duration_estimation_method == AVFMT_DURATION_FROM_BITRATE || !source.size();
    if (stream_->duration > 0) {
      header.seconds = static_cast<double>(stream_->duration) * av_q2d(stream_->time_base);
    } else if (format_->duration > 0) {
      header.seconds = static_cast<double>(format_->duration) / AV_TIME_BASE;
      header.guessed |= format_->nb_streams > 1;  // a video may outlast its sound
    }
    header.tags = {tag("title"), tag("artist")};
  }

  Block read() override {
    for (int errors = 0; errors < kMostErrorsInARow;) {
      const int status = avcodec_receive_frame(codec_.get(), frame_.get());
      if (status == AVERROR_EOF) return {};
      if (status == 0 && frame_->nb_samples > 0 && frame_->ch_layout.nb_channels > 0) {
        to_floats(*frame_, samples_);
        return {samples_, frame_->ch_layout.nb_channels, frame_->sample_rate};
      }
      if (status != AVERROR(EAGAIN) || !feed()) ++errors;
    }
    gave_up = true;
    return {};
  }

  bool reaches(double seconds) override {
    const int64_t start = stream_->start_time == AV_NOPTS_VALUE ? 0 : stream_->start_time;
    const int64_t time = start + static_cast<int64_t>(seconds / av_q2d(stream_->time_base));
    return av_seek_frame(format_.get(), stream_->index, time, 0) >= 0 && next_packet() &&
           packet_->pts >= time;
  }

 private:
  static constexpr int kBufferBytes = 32768;
  static constexpr int kMostErrorsInARow = 5000;

  void open_container(ByteSource& source, bool to_the_end) {
    io_.reset(avio_alloc_context(static_cast<uint8_t*>(av_malloc(kBufferBytes)), kBufferBytes, 0, &cursor_,
                                 read_bytes, nullptr, source.size() ? seek_bytes : nullptr));
    AVFormatContext* format = avformat_alloc_context();
    format->pb = io_.get();
    format->io_open = [](AVFormatContext*, AVIOContext**, const char*, int, AVDictionary**) {
      return AVERROR(EPERM);
    };
    AVDictionary* options = nullptr;
    av_dict_set(&options, "format_whitelist", kDemuxers, 0);
    av_dict_set(&options, "protocol_whitelist", "none", 0);
    if (to_the_end) av_dict_set(&options, "ignore_length", "1", 0);
    if (!source.size()) av_dict_set(&options, "analyzeduration", "500000", 0);  // µs; a pipe may be live
    const int status = avformat_open_input(&format, "", nullptr, &options);
    av_dict_free(&options);
    format_.reset(format);
    const bool opened = status >= 0 && avformat_find_stream_info(format, nullptr) >= 0;
    cursor_.rethrow();
    if (opened) return;
    const bool mp4 = source.size() && source.bytes(4, 4) == "ftyp";
    fail(Error::Kind::input, "{}: {}", source.name(),
         mp4 ? "cut short or damaged: its table of contents is missing"
             : "not a sound format that earmark reads");
  }

  void open_sound(const std::string& name) {
    const AVCodec* codec = nullptr;
    const int index = av_find_best_stream(format_.get(), AVMEDIA_TYPE_AUDIO, -1, -1, &codec, 0);
    if (index == AVERROR_STREAM_NOT_FOUND) fail(Error::Kind::input, "{}: no audio stream", name);
    if (index < 0) fail(Error::Kind::input, "{}: its audio codec is unknown or copy-protected", name);
    stream_ = format_->streams[index];
    for (AVStream* const other : std::span(format_->streams, format_->nb_streams)) {
      if (other != stream_) other->discard = AVDISCARD_ALL;
    }
    codec_.reset(avcodec_alloc_context3(codec));
    codec_->pkt_timebase = stream_->time_base;
    if (avcodec_parameters_to_context(codec_.get(), stream_->codecpar) < 0 ||
        avcodec_open2(codec_.get(), codec, nullptr) < 0) {
      fail(Error::Kind::input, "{}: its {} stream has a damaged header", name, codec->name);
    }
  }

  [[nodiscard]] std::string tag(const char* key) const {
    const AVDictionaryEntry* entry = av_dict_get(format_->metadata, key, nullptr, 0);
    return entry != nullptr ? entry->value : "";
  }

  bool next_packet() {
    for (;;) {
      av_packet_unref(packet_.get());
      const int status = av_read_frame(format_.get(), packet_.get());
      cursor_.rethrow();
      if (status < 0) {
        damaged |= status != AVERROR_EOF;
        return false;
      }
      if (packet_->stream_index == stream_->index) return true;
    }
  }

  /// Hands the codec the next packet, or the end of the stream. Returns whether it took it.
  bool feed() {
    const bool taken = avcodec_send_packet(codec_.get(), next_packet() ? packet_.get() : nullptr) >= 0;
    damaged |= !taken;
    return taken;
  }

  ByteCursor cursor_;
  Owned<AVIOContext, free_io> io_;
  Owned<AVFormatContext, free_format> format_;
  AVStream* stream_ = nullptr;
  Owned<AVCodecContext, free_codec> codec_;
  Owned<AVPacket, free_packet> packet_{av_packet_alloc()};
  Owned<AVFrame, free_frame> frame_{av_frame_alloc()};
  std::vector<float> samples_;
};

}  // namespace

extern "C" EARMARK_API Decoder* earmark_open_ffmpeg(ByteSource& source, bool to_the_end) {
  [[maybe_unused]] static const bool quiet = (av_log_set_level(AV_LOG_QUIET), true);
  return new FfmpegDecoder(source, to_the_end);
}

}  // namespace earmark
