#include "audio/audio_reader.h"

#include <cmath>

#include "support/fail.h"
#include "support/module.h"
#include "support/text.h"

namespace earmark {
namespace {

/// FFmpeg decodes Ogg twice as fast as libsndfile, which repays its loading from about this size.
constexpr int64_t kLargeOggBytes = 2 << 20;

}  // namespace

AudioReader::AudioReader(std::unique_ptr<ByteSource> source, int rate, double most_seconds)
    : source_(std::move(source)), most_seconds_(most_seconds), mono_(rate, source_->name()) {
  if (source_->bytes(0, 1).empty()) fail(Error::Kind::input, "{}: the file is empty", name());
  plan();
  if (open_next()) return;
  if (source_->size() || container_.kind == Container::Kind::other) refuse();
  source_ = spool(*source_);  // the other decoders need to seek
  plan();
  if (!open_next()) refuse();
}

void AudioReader::plan() {
  container_ = inspect(*source_);
  if (!source_->size() && container_.kind == Container::Kind::needs_seek) source_ = spool(*source_);
  const std::optional<int64_t> size = source_->size();
  const bool ogg = container_.kind == Container::Kind::ogg;
  if (!size || container_.longer_than_stated) {
    untried_ = {Library::ffmpeg};
  } else if (container_.kind == Container::Kind::mpeg_audio) {
    untried_ = {Library::mpg123, Library::ffmpeg};
  } else if (container_.kind == Container::Kind::plain ||
             (ogg && (container_.links.size() > 1 || *size < kLargeOggBytes))) {
    untried_ = {Library::sndfile, Library::ffmpeg};
  } else {
    untried_ = {Library::ffmpeg, Library::sndfile};
  }
}

std::unique_ptr<Decoder> AudioReader::open(Library library) {
  if (library == Library::sndfile) return open_sndfile(*source_, container_.links);
  if (library == Library::mpg123) return open_mpg123(*source_);
  static auto* const open_ffmpeg = module_function<OpenFfmpeg>("ffmpeg", "earmark_open_ffmpeg");
  return std::unique_ptr<Decoder>(open_ffmpeg(*source_, container_.longer_than_stated || !source_->size()));
}

bool AudioReader::open_next() {
  decoder_.reset();
  while (!decoder_ && !untried_.empty()) {
    const Library library = untried_.front();
    untried_.erase(untried_.begin());
    try {
      decoder_ = open(library);
    } catch (const Error& error) {
      if (!refusal_ || library == Library::ffmpeg) refusal_ = error;  // FFmpeg knows the cause best
      continue;
    }
    if (seconds_ > 0) break;
    header_ = decoder_->header;
    if (source_->size() && header_.seconds > most_seconds_) {
      if (open(library)->reaches(most_seconds_)) refuse_length();
      header_.seconds.reset();  // the header lies
    }
  }
  seconds_to_skip_ = seconds_;
  return decoder_ != nullptr;
}

Block AudioReader::next_block() {
  while (decoder_) {
    Block block = decoder_->read();
    if (block.samples.empty()) {
      damaged_ = decoder_->damaged || decoder_->gave_up;
      if ((!decoder_->gave_up && seconds_ > 0) || !open_next()) break;
      continue;
    }
    const double frames = static_cast<double>(block.samples.size()) / block.channels;
    const double skipped = std::clamp(std::round(seconds_to_skip_ * block.rate), 0.0, frames);
    if (skipped > 0) seconds_to_skip_ -= skipped / block.rate;
    block.samples = block.samples.subspan(static_cast<size_t>(skipped) * static_cast<size_t>(block.channels));
    if (!block.samples.empty()) return block;
  }
  return {};
}

std::span<const float> AudioReader::read() {
  while (!ended_) {
    const Block block = next_block();
    if (block.samples.empty()) {
      if (seconds_ == 0) fail(Error::Kind::input, "{}: holds no sound that can be decoded", name());
      ended_ = true;
      return mono_.finish();
    }
    const std::span<const float> samples = mono_.push(block);
    seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
    if (seconds_ > most_seconds_) refuse_length();
    if (!samples.empty()) return samples;
  }
  return {};
}

std::vector<float> AudioReader::read_all() {
  std::vector<float> all;
  for (auto samples = read(); !samples.empty(); samples = read())
    all.insert(all.end(), samples.begin(), samples.end());
  return all;
}

std::string AudioReader::warning() const {
  constexpr double kSlackSeconds = 0.5;  // codecs pad and trim
  const bool short_of_header = !header_.guessed && header_.seconds > seconds_ + kSlackSeconds;
  if (!ended_ || !(damaged_ || container_.cut_short || short_of_header)) return "";
  return fmt::format("{}: cut short or damaged; read the {} that it holds", name(), clock_time(seconds_));
}

void AudioReader::refuse() const {
  if (refusal_->kind() == Error::Kind::system) fail(Error::Kind::system, "{}: {}", name(), refusal_->what());
  throw Error(*refusal_);
}

void AudioReader::refuse_length() const {
  fail(Error::Kind::limit, "{}: longer than the limit of {}; split it", name(), clock_time(most_seconds_));
}

}  // namespace earmark
