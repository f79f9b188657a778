#include <algorithm>
#include <deque>
#include <map>

#include "core/base/fail.h"
#include "library/audio/ffmpeg/parts.h"

namespace earmark {
namespace {

/// Containers that store their time stamps. For the others, FFmpeg makes them up from the bit rate.
constexpr std::array<std::string_view, 11> kStamped{"asf",    "avi", "flv", "matroska", "mov", "mpeg",
                                                    "mpegts", "mxf", "nut", "ogg",      "wtv"};
/// Stamps wander by less than this.
constexpr double kLeastGapSeconds = 0.1;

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

bool is_audio(const AVStream* stream) { return stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO; }

class FfmpegDecoder final : public Decoder {
 public:
  FfmpegDecoder(std::unique_ptr<Demuxer> demuxer, const DecodeOptions& options)
      : demuxer_(std::move(demuxer)),
        format_(demuxer_->format()),
        longest_gap_seconds_(options.longest_gap_seconds) {
    const std::string_view names = format_.iformat->name;
    const std::string_view kind = names.substr(0, names.find(','));
    stamped_ = longest_gap_seconds_ > 0 && std::ranges::count(kStamped, kind) > 0;
    if (format_.start_time != AV_NOPTS_VALUE)
      origin_ = static_cast<double>(format_.start_time) / AV_TIME_BASE;
    choose_track(options.track, kind == "mpegts" || (format_.ctx_flags & AVFMTCTX_NOHEADER) != 0);
    describe();
  }
  FfmpegDecoder(const FfmpegDecoder&) = delete;
  FfmpegDecoder& operator=(const FfmpegDecoder&) = delete;

  ~FfmpegDecoder() override {
    const Quiet quiet;
    codec_.reset();
    demuxer_.reset();
  }

  Block read() override {
    const Quiet quiet;
    if (held_.samples.empty() && !decode()) return {};
    if (silence_ == 0) return std::exchange(held_, {});
    return take_silence(silence_, held_.rate);
  }

  bool reaches(double seconds) override {
    const Quiet quiet;
    const int64_t start = stream_->start_time == AV_NOPTS_VALUE ? 0 : stream_->start_time;
    const int64_t time = start + static_cast<int64_t>(seconds / av_q2d(stream_->time_base));
    return av_seek_frame(&format_, stream_->index, time, 0) >= 0 && next_packet() && packet_->pts >= time;
  }

 private:
  static constexpr int kMostErrorsInARow = 5000;
  /// After so many packets of another audio stream, with none of ours between them, ours has been replaced.
  static constexpr size_t kPacketsOfASuccessor = 40;
  /// One that has taken turns with ours so often is another track, which a dropout of ours must not lead to.
  static constexpr int kTurnsOfASibling = 4;

  using Packet = Owned<AVPacket, free_packet>;

  /// An audio stream that may take the place of ours, as in a broadcast whose sound moves to another PID.
  struct Rival {
    std::deque<Packet> packets;  ///< since the last of ours
    int turns = 0;
  };

  [[nodiscard]] std::vector<AVStream*> audio_streams() const {
    std::vector<AVStream*> found;
    std::ranges::copy_if(std::span(format_.streams, format_.nb_streams), std::back_inserter(found), is_audio);
    return found;
  }

  /// `may_grow` says that a stream can appear at any point.
  void choose_track(int wanted, bool may_grow) {
    while (may_grow && std::ssize(audio_streams()) < std::max(wanted, 1)) {
      unread_.clear();
      if (demuxer_->read(*packet_) < 0) break;
      unread_.emplace_back(av_packet_clone(packet_.get()));
    }
    const std::vector<AVStream*> tracks = audio_streams();
    if (tracks.empty()) fail(Error::Kind::input, "{}: no audio stream", demuxer_->name());
    if (wanted > std::ssize(tracks)) {
      fail(Error::Kind::input, "{}: no audio track {}; it has {}", demuxer_->name(), wanted, tracks.size());
    }
    // FFmpeg's own choice passes over a stream whose first packet it has yet to see.
    const int best = av_find_best_stream(&format_, AVMEDIA_TYPE_AUDIO, -1, -1, nullptr, 0);
    use(wanted > 0 || best < 0 ? tracks[static_cast<size_t>(std::max(wanted - 1, 0))]
                               : format_.streams[best]);
    header.tracks = static_cast<int>(tracks.size());
    header.track = static_cast<int>(std::ranges::find(tracks, stream_) - tracks.begin()) + 1;
    follows_ = may_grow && wanted == 0;
    for (AVStream* const other : std::span(format_.streams, format_.nb_streams)) {
      if (other != stream_ && !(follows_ && is_audio(other))) other->discard = AVDISCARD_ALL;
    }
  }

  void use(AVStream* stream) {
    // FFmpeg 7.1's own decoder makes wideband Speex twice as long.
    const AVCodecID kind = stream->codecpar->codec_id;
    const AVCodec* const better =
        kind == AV_CODEC_ID_SPEEX ? avcodec_find_decoder_by_name("libspeex") : nullptr;
    const AVCodec* const codec = better != nullptr ? better : avcodec_find_decoder(kind);
    if (codec == nullptr)
      fail(Error::Kind::input, "{}: its audio codec is unknown or copy-protected", demuxer_->name());
    stream_ = stream;
    codec_.reset(avcodec_alloc_context3(codec));
    codec_->pkt_timebase = stream->time_base;
    if (avcodec_parameters_to_context(codec_.get(), stream->codecpar) < 0 ||
        avcodec_open2(codec_.get(), codec, nullptr) < 0) {
      fail(Error::Kind::input, "{}: its {} stream has a damaged header", demuxer_->name(), codec->name);
    }
  }

  void describe() {
    header.format = avcodec_get_name(codec_->codec_id);
    // Where the clock may jump, the first and last stamps need not be the length apart.
    const bool jumpy =
        (format_.iformat->flags & AVFMT_TS_DISCONT) != 0 && format_.iformat != av_find_input_format("ogg");
    header.guessed =
        format_.duration_estimation_method == AVFMT_DURATION_FROM_BITRATE || !demuxer_->can_seek() || jumpy;
    if (stream_->duration > 0) {
      header.seconds = static_cast<double>(stream_->duration) * av_q2d(stream_->time_base);
    } else if (format_.duration > 0) {
      header.seconds = static_cast<double>(format_.duration) / AV_TIME_BASE;
      header.guessed |= format_.nb_streams > 1;  // a video may outlast its sound
    }
    for (const auto& [field, key] :
         {std::pair(RawTags::title, "title"), std::pair(RawTags::artist, "artist"),
          std::pair(RawTags::artist, "author"), std::pair(RawTags::album, "album"),
          std::pair(RawTags::isrc, "isrc"), std::pair(RawTags::musicbrainz_id, "musicbrainz_trackid")}) {
      if (const AVDictionaryEntry* const entry = av_dict_get(format_.metadata, key, nullptr, 0))
        header.tags.offer(field, entry->value, is_utf8(entry->value));
    }
  }

  /// Puts the next frame in `held_`. Returns false at the end.
  bool decode() {
    for (int errors = 0; errors < kMostErrorsInARow;) {
      const int status = avcodec_receive_frame(codec_.get(), frame_.get());
      if (status == AVERROR_EOF) return false;
      if (status == 0 && frame_->nb_samples > 0 && frame_->ch_layout.nb_channels > 0 &&
          frame_->sample_rate > 0) {
        to_floats(*frame_, samples_);
        held_ = {samples_, frame_->ch_layout.nb_channels, frame_->sample_rate};
        silence_ = static_cast<size_t>(std::llround(gap_before_frame() * held_.rate));
        seconds_ += (static_cast<double>(silence_) + frame_->nb_samples) / held_.rate;
        return true;
      }
      if (status != AVERROR(EAGAIN) || !feed()) ++errors;
    }
    gave_up = true;
    return false;
  }

  double gap_before_frame() {
    if (!stamped_ || frame_->pts == AV_NOPTS_VALUE) return 0;
    const double stamp = static_cast<double>(frame_->pts) * av_q2d(stream_->time_base);
    if (!origin_) origin_ = stamp - seconds_;
    const double gap = stamp - *origin_ - seconds_;
    if (gap < -kLeastGapSeconds || gap > longest_gap_seconds_) {
      *origin_ += gap;
      return 0;
    }
    const bool after_the_picture = seconds_ == 0 && format_.nb_streams > 1;
    if (gap <= (after_the_picture ? 0 : kLeastGapSeconds)) return 0;
    if (seconds_ > 0) flaws.missing_seconds += gap;
    return gap;
  }

  bool next_packet() {
    for (int errors = 0;;) {
      if (!unread_.empty()) {
        packet_ = std::move(unread_.front());
        unread_.pop_front();
      } else if (const int status = demuxer_->read(*packet_); status < 0) {
        flaws.damaged |= status != AVERROR_EOF;
        if (status == AVERROR_INVALIDDATA && ++errors < kMostErrorsInARow) continue;
        return false;
      }
      AVStream* const stream = format_.streams[packet_->stream_index];
      if (stream == stream_) break;
      if (follows_ && is_audio(stream)) note_rival(stream);
    }
    for (auto& [index, rival] : rivals_) {
      if (!rival.packets.empty()) ++rival.turns;
      rival.packets.clear();
    }
    if (stream_->codecpar->codec_id != codec_->codec_id) use(stream_);
    return true;
  }

  void note_rival(AVStream* stream) {
    Rival& rival = rivals_[stream->index];
    const bool ours_is_yet_to_come = seconds_ == 0 && stream_->start_time != AV_NOPTS_VALUE;
    if (rival.turns >= kTurnsOfASibling || ours_is_yet_to_come) return;
    // A stream that returns starts with the packet that its parser has held since it left.
    const auto seconds_of = [&](const Packet& packet) {
      return static_cast<double>(packet->pts) * av_q2d(stream->time_base);
    };
    if (rival.packets.size() == 1 && std::abs(seconds_of(packet_) - seconds_of(rival.packets.front())) > 1)
      rival.packets.clear();
    rival.packets.emplace_back(av_packet_clone(packet_.get()));
    if (rival.packets.size() < kPacketsOfASuccessor) return;
    unread_ = std::exchange(rival, {}).packets;
    use(stream);
  }

  /// Hands the codec the next packet, or the end of the stream. Returns whether it took it.
  bool feed() {
    AVPacket* const packet = next_packet() ? packet_.get() : nullptr;
    const bool taken = avcodec_send_packet(codec_.get(), packet) >= 0;
    flaws.damaged |= !taken;
    return taken;
  }

  std::unique_ptr<Demuxer> demuxer_;
  AVFormatContext& format_;
  double longest_gap_seconds_;
  bool stamped_ = false;
  bool follows_ = false;  ///< whether another stream may take the place of ours
  std::map<int, Rival> rivals_;
  AVStream* stream_ = nullptr;
  Owned<AVCodecContext, free_codec> codec_;
  Packet packet_{av_packet_alloc()};
  std::deque<Packet> unread_;  ///< those that have yet to be looked at
  Owned<AVFrame, free_frame> frame_{av_frame_alloc()};
  std::vector<float> samples_;
  Block held_;
  size_t silence_ = 0;            ///< samples of it that come before `held_`
  std::optional<double> origin_;  ///< the stamp of the file's first moment
  double seconds_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> decode_demuxed(std::unique_ptr<Demuxer> demuxer, const DecodeOptions& options) {
  return std::make_unique<FfmpegDecoder>(std::move(demuxer), options);
}

}  // namespace earmark
