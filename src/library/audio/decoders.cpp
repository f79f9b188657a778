// Which decoder reads what.

#include <cmath>
#include <mutex>

#include "core/base/fail.h"
#include "library/audio/decoder.h"
#include "library/audio/surround.h"
#include "library/support/module.h"

namespace earmark {
namespace {

using Kind = Container::Kind;

/// FFmpeg decodes Ogg twice as fast as libsndfile, which repays its loading from about this size.
constexpr int64_t kLargeOggBytes = 2 << 20;

/// libsndfile closes up a hole in an Ogg stream, where FFmpeg keeps the time.
bool suits_sndfile(const Container& file) {
  return file.kind == Kind::plain ||
         (file.kind == Kind::ogg && file.size < kLargeOggBytes && !file.cut_short);
}

struct Codec {
  const char* module;
  const char* entry;  ///< an OpenDecoder
  bool (*suits)(const Container& file);
};

constexpr Codec kFfmpeg{"ffmpeg", "earmark_open_ffmpeg", [](const Container&) { return true; }};

/// Those that suit a file are tried in this order. Pipes, tracks and lying headers are left to FFmpeg.
constexpr auto kCodecs = std::to_array<Codec>({
    {"codecs", "earmark_open_mpg123", [](const Container& file) { return file.kind == Kind::mpeg_audio; }},
    {"codecs", "earmark_open_flac", [](const Container& file) { return file.kind == Kind::flac; }},
    {"codecs", "earmark_open_sndfile", suits_sndfile},
    kFfmpeg,
    {"codecs", "earmark_open_sndfile",
     [](const Container& file) {
       return file.kind != Kind::mpeg_audio && file.kind != Kind::flac && !suits_sndfile(file);
     }},
});

class AnyDecoder final : public Decoder {
 public:
  AnyDecoder(std::unique_ptr<ByteSource> source, DecodeOptions options, bool is_link)
      : source_(std::move(source)), options_(std::move(options)), is_link_(is_link) {
    if (source_->bytes(0, 1).empty()) fail(Error::Kind::input, "{}: the file is empty", source_->name());
    plan();
    if (!container_.needs_seek && open_next()) return;
    const bool others_may_read_it = container_.kind != Kind::other && !is_chain() && options_.track <= 1;
    if (!source_->size() && (container_.needs_seek || others_may_read_it)) {
      source_ = spool(*source_);
      plan();
      if (open_next()) return;
    }
    if (refusal_->kind() == Error::Kind::system)
      fail(Error::Kind::system, "{}: {}", source_->name(), refusal_->what());
    throw Error(*refusal_);
  }

  Block read() override {
    while (decoder_) {
      Block block = decoder_->read();
      if (block.samples.empty()) {
        flaws = decoder_->flaws;
        flaws.damaged |= decoder_->gave_up || (container_.cut_short && !is_chain());
        if ((!decoder_->gave_up && seconds_ > 0) || !open_next()) decoder_.reset();
        continue;
      }
      if (const std::optional<size_t> start = surround_.find(block)) {
        decoder_ = open_surround(std::move(decoder_), block, *start, source_->name(), options_);
        continue;
      }
      const double frames = static_cast<double>(block.samples.size()) / block.channels;
      const double skipped = std::clamp(std::round(seconds_to_skip_ * block.rate), 0.0, frames);
      if (skipped > 0) seconds_to_skip_ -= skipped / block.rate;
      block.samples =
          block.samples.subspan(static_cast<size_t>(skipped) * static_cast<size_t>(block.channels));
      seconds_ += (frames - skipped) / block.rate;
      source_->commit();
      if (!block.samples.empty()) return block;
    }
    return {};
  }

  /// It asks a decoder of its own, and so is not spent.
  bool reaches(double seconds) override { return header.seekable && open(codec_)->reaches(seconds); }

 private:
  [[nodiscard]] bool is_chain() const { return !is_link_ && container_.is_chain(); }

  void plan() {
    container_ = inspect(*source_);
    untried_ = {kFfmpeg};
    if (!container_.size || container_.longer_than_stated || container_.interleaved || options_.track > 1 ||
        is_chain())
      return;
    untried_.clear();
    std::ranges::copy_if(kCodecs, std::back_inserter(untried_),
                         [&](const Codec& codec) { return codec.suits(container_); });
  }

  std::unique_ptr<Decoder> open(const Codec& codec) {
    if (is_chain()) return open_chain(links_of(*source_, container_), options_);
    if (auto plain = container_.size && codec.suits == suits_sndfile ? open_plain_wav(*source_) : nullptr)
      return plain;
    if (codec.suits == kFfmpeg.suits) take_ffmpeg_log();
    return std::unique_ptr<Decoder>(
        module_function<OpenDecoder>(codec.module, codec.entry)(*source_, container_, options_));
  }

  bool open_next() {
    for (decoder_.reset(); !decoder_ && !untried_.empty(); untried_.erase(untried_.begin())) {
      try {
        decoder_ = open(codec_ = untried_.front());
      } catch (const Error& error) {
        if (!is_bad_input(error)) throw;
        if (!refusal_ || codec_.suits == kFfmpeg.suits) refusal_ = error;  // FFmpeg knows the cause best
      }
    }
    if (decoder_ && seconds_ == 0) {
      header = decoder_->header;
      header.seekable = container_.size.has_value();
      if (container_.links.size() > 1) header.seconds.reset();
    }
    seconds_to_skip_ = seconds_;
    surround_ = {};
    return decoder_ != nullptr;
  }

  std::unique_ptr<ByteSource> source_;
  DecodeOptions options_;
  bool is_link_;
  Container container_;
  std::vector<Codec> untried_;
  Codec codec_ = kFfmpeg;
  std::unique_ptr<Decoder> decoder_;
  std::optional<Error> refusal_;
  SurroundFinder surround_;
  double seconds_ = 0;
  double seconds_to_skip_ = 0;
};

}  // namespace

void take_ffmpeg_log() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (!is_loaded("libavutil.so")) module_function<void()>(kFfmpeg.module, "earmark_take_ffmpeg_log")();
  });
}

std::unique_ptr<Decoder> open_decoder(std::unique_ptr<ByteSource> source, const DecodeOptions& options,
                                      bool is_link) {
  return std::make_unique<AnyDecoder>(std::move(source), options, is_link);
}

}  // namespace earmark
