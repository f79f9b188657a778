// Used directly, libFLAC is a quarter faster than through libsndfile. It also reads samples of more than 24
// bits, which libsndfile and FFmpeg 5 refuse, and it can count frames without decoding them.

#include <FLAC/stream_decoder.h>

#include <cmath>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "core/base/simd.h"
#include "library/audio/decoder.h"

namespace earmark {
namespace {

class FlacDecoder final : public Decoder {
 public:
  explicit FlacDecoder(ByteSource& source) : cursor_(source), flac_(FLAC__stream_decoder_new()) {
    FLAC__stream_decoder_set_metadata_respond(flac_.get(), FLAC__METADATA_TYPE_VORBIS_COMMENT);
    FLAC__stream_decoder_init_stream(flac_.get(), read_bytes, seek_bytes, tell, length, is_at_end, take_frame,
                                     take_metadata, note_damage, this);
    FLAC__stream_decoder_process_until_end_of_metadata(flac_.get());
    cursor_.rethrow();
    if (block_.rate == 0)
      fail(Error::Kind::input, "{}: not a sound format that earmark reads", source.name());
    header.format = "flac";
  }

  Block read() override {
    block_.samples = {};
    while (block_.samples.empty() && has_more() && FLAC__stream_decoder_process_single(flac_.get()) != 0) {
    }
    cursor_.rethrow();
    if (!others_read_it_) return block_;
    // FFmpeg keeps the time across a hole, and reads on past the length in the header.
    gave_up = flaws.damaged ||
              (block_.samples.empty() && cursor_.length() - cursor_.seek(0, SEEK_CUR) > kMostTrailingBytes);
    return gave_up ? Block() : block_;
  }

  bool reaches(double seconds) override {
    const double wanted = seconds * block_.rate;
    if (header.seconds > seconds &&
        FLAC__stream_decoder_seek_absolute(flac_.get(), static_cast<uint64_t>(wanted)) != 0)
      return true;
    FLAC__stream_decoder_reset(flac_.get());
    FLAC__stream_decoder_process_until_end_of_metadata(flac_.get());
    double samples = 0;
    while (samples <= wanted && FLAC__stream_decoder_skip_single_frame(flac_.get()) != 0 && has_more())
      samples += FLAC__stream_decoder_get_blocksize(flac_.get());
    cursor_.rethrow();
    return samples > wanted;
  }

 private:
  using Flac = const FLAC__StreamDecoder;

  static constexpr int64_t kMostTrailingBytes = 4096;

  static FlacDecoder& self(void* user) { return *static_cast<FlacDecoder*>(user); }

  [[nodiscard]] bool has_more() const {
    return FLAC__stream_decoder_get_state(flac_.get()) < FLAC__STREAM_DECODER_END_OF_STREAM;
  }

  static FLAC__StreamDecoderReadStatus read_bytes(Flac* /*flac*/, FLAC__byte* into, size_t* count,
                                                  void* user) {
    *count = static_cast<size_t>(self(user).cursor_.read(into, static_cast<int64_t>(*count)));
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
  }

  static FLAC__StreamDecoderSeekStatus seek_bytes(Flac* /*flac*/, FLAC__uint64 offset, void* user) {
    return self(user).cursor_.seek(static_cast<int64_t>(offset), SEEK_SET) < 0
               ? FLAC__STREAM_DECODER_SEEK_STATUS_ERROR
               : FLAC__STREAM_DECODER_SEEK_STATUS_OK;
  }

  static FLAC__StreamDecoderTellStatus tell(Flac* /*flac*/, FLAC__uint64* offset, void* user) {
    *offset = static_cast<FLAC__uint64>(self(user).cursor_.seek(0, SEEK_CUR));
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
  }

  static FLAC__StreamDecoderLengthStatus length(Flac* /*flac*/, FLAC__uint64* bytes, void* user) {
    *bytes = static_cast<FLAC__uint64>(self(user).cursor_.length());
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
  }

  static FLAC__bool is_at_end(Flac* /*flac*/, void* user) {
    return self(user).cursor_.seek(0, SEEK_CUR) >= self(user).cursor_.length() ? 1 : 0;
  }

  static FLAC__StreamDecoderWriteStatus take_frame(Flac* /*flac*/, const FLAC__Frame* frame,
                                                   const FLAC__int32* const* planes, void* user) {
    const FLAC__FrameHeader& shape = frame->header;
    const float scale = std::ldexp(1.0F, 1 - static_cast<int>(shape.bits_per_sample));
    std::vector<float>& samples = self(user).samples_;
    samples.resize(size_t{shape.blocksize} * shape.channels);
    vectorised(
        [=, out = samples.data(), frames = size_t{shape.blocksize}, channels = size_t{shape.channels}] {
          const auto interleave = [&](auto stride) {
            for (size_t i = 0; i < frames; ++i) {
              for (size_t channel = 0; channel < stride; ++channel)
                out[i * stride + channel] = static_cast<float>(planes[channel][i]) * scale;
            }
          };
          with_channels(channels, interleave);
        });
    self(user).block_ = {samples, static_cast<int>(shape.channels), static_cast<int>(shape.sample_rate)};
    return FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE;
  }

  static void take_metadata(Flac* /*flac*/, const FLAC__StreamMetadata* metadata, void* user) {
    if (metadata->type == FLAC__METADATA_TYPE_STREAMINFO) return self(user).take(metadata->data.stream_info);
    const FLAC__StreamMetadata_VorbisComment& all = metadata->data.vorbis_comment;
    for (const auto& comment : std::span(all.comments, all.num_comments))
      self(user).take(std::string_view(reinterpret_cast<const char*>(comment.entry), comment.length));
  }

  void take(const FLAC__StreamMetadata_StreamInfo& info) {
    block_.rate = static_cast<int>(info.sample_rate);
    others_read_it_ = info.bits_per_sample <= 24;
    if (info.total_samples > 0) header.seconds = static_cast<double>(info.total_samples) / info.sample_rate;
  }

  void take(std::string_view comment) {
    const size_t equals = comment.find('=');
    if (equals == std::string_view::npos) return;
    const std::string_view text = comment.substr(equals + 1);
    for (const auto& [field, name] :
         {std::pair(RawTags::title, "title"), std::pair(RawTags::artist, "artist"),
          std::pair(RawTags::album, "album")}) {
      if (ascii_lower(comment.substr(0, equals)) == name) header.tags.offer(field, text, is_utf8(text));
    }
  }

  static void note_damage(Flac* /*flac*/, FLAC__StreamDecoderErrorStatus /*status*/, void* user) {
    self(user).flaws.damaged = true;
  }

  ByteCursor cursor_;
  std::vector<float> samples_;
  Block block_;
  bool others_read_it_ = false;
  Owned<FLAC__StreamDecoder, FLAC__stream_decoder_delete> flac_;
};

}  // namespace

extern "C" EARMARK_API OpenDecoder earmark_open_flac;
Decoder* earmark_open_flac(ByteSource& source, const Container& /*container*/,
                           const DecodeOptions& /*options*/) {
  return new FlacDecoder(source);
}

}  // namespace earmark
