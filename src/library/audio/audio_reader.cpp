#include "library/audio/audio_reader.h"

#include <cmath>

#include "core/base/fail.h"
#include "library/audio/codecs.h"
#include "library/audio/playlist.h"
#include "library/support/address.h"
#include "library/support/module.h"
#include "library/support/stop.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// FFmpeg decodes Ogg twice as fast as libsndfile, which repays its loading from about this size.
constexpr int64_t kLargeOggBytes = 2 << 20;
/// Of one address and those that its lists name.
constexpr int kMostAddressesTried = 12;

Ffmpeg& ffmpeg() {
  static const bool alone = !is_loaded("libavutil.so");
  static Ffmpeg* const module = module_function<OpenFfmpeg>("ffmpeg", "earmark_open_ffmpeg")(alone);
  return *module;
}

const Codecs& codecs() {
  static const Codecs* const module = module_function<OpenCodecs>("codecs", "earmark_open_codecs")();
  return *module;
}

}  // namespace

AudioReader::AudioReader(const Audio& audio, int rate, const Control& control, bool fill_gaps)
    : name_(audio.kind == Audio::Kind::address ? without_secrets(audio.name) : audio.name),
      most_seconds_(audio.most_seconds),
      options_{audio.track, fill_gaps, control.stop},
      on_progress_(control.on_progress),
      mono_(rate, name_) {
  if (audio.track < 0)
    fail(Error::Kind::input, "{}: no audio track {}; they count from 1", name_, audio.track);
  if (audio.kind == Audio::Kind::address) {
    if (!is_web_address(audio.name))
      fail(Error::Kind::input, "{}: not an http:// or https:// address", name_);
    int tries = kMostAddressesTried;
    start_at(audio.name, tries);
  } else if (audio.kind == Audio::Kind::descriptor) {
    start(open_descriptor(audio.number, name_, control.stop));
  } else {
    start(audio.kind == Audio::Kind::bytes ? open_bytes(audio.content, name_)
                                           : open_file(name_, control.stop));
  }
}

void AudioReader::start(std::unique_ptr<ByteSource> source) {
  source_ = std::move(source);
  if (source_->bytes(0, 1).empty()) fail(Error::Kind::input, "{}: the file is empty", name());
  plan();
  if (open_next()) return;
  if (source_->size() || container_.kind == Container::Kind::other || options_.track > 1) refuse();
  source_ = spool(*source_);  // the other decoders need to seek
  plan();
  if (!open_next()) refuse();
}

/// A list's entries are mirrors of one stream, so the first that works is taken.
void AudioReader::start_at(std::string address, int& tries) {
  --tries;
  std::unique_ptr<ByteSource> source = ffmpeg().fetch(address, name_, options_.stop);
  if (!starts_as_text(source->bytes(0, kPlaylistHeadBytes))) return start(std::move(source));
  const std::string playlist = source->bytes(0, kMostPlaylistBytes);
  std::string cause = fmt::format("{}: neither sound nor a list of web addresses", source->name());
  source.reset();
  if (is_hls(playlist)) {
    decoder_ = ffmpeg().decode_hls(address, name_, options_);
    header_ = decoder_->header;
    return;
  }
  for (const std::string& entry : playlist_entries(playlist, address)) {
    if (tries <= 0) break;
    try {
      return start_at(entry, tries);
    } catch (const Error& error) {
      if (!is_bad_input(error)) throw;
      cause = error.what();
    }
  }
  throw Error(Error::Kind::input, cause);
}

void AudioReader::plan() {
  using Kind = Container::Kind;
  container_ = inspect(*source_);
  if (!source_->size() && (container_.kind == Kind::needs_seek || container_.wide)) source_ = spool(*source_);
  const std::optional<int64_t> size = source_->size();
  // libsndfile closes up a hole in an Ogg stream, where FFmpeg keeps the time.
  const bool small_ogg = container_.kind == Kind::ogg && size < kLargeOggBytes && !container_.cut_short;
  if (container_.links.size() > 1) {
    untried_ = {Library::chain};
  } else if (!size || container_.longer_than_stated || container_.interleaved || options_.track > 1) {
    untried_ = {Library::ffmpeg};
  } else if (container_.kind == Kind::mpeg_audio) {
    untried_ = {Library::mpg123, Library::ffmpeg};
  } else if (container_.kind == Kind::plain || container_.kind == Kind::flac || small_ogg) {
    untried_ = {container_.kind == Kind::flac ? Library::flac : Library::sndfile, Library::ffmpeg};
  } else {
    untried_ = {Library::ffmpeg, Library::sndfile};
  }
}

std::unique_ptr<Decoder> AudioReader::open(Library library, ByteSource& source) {
  if (library == Library::sndfile) {
    std::unique_ptr<Decoder> plain = open_plain_wav(source);
    return plain ? std::move(plain) : codecs().sndfile(source);
  }
  if (library == Library::mpg123) return codecs().mpg123(source);
  if (library == Library::flac) return codecs().flac(source);
  if (library == Library::ffmpeg)
    return ffmpeg().decode(source, container_.longer_than_stated || !source.size(), options_);
  return open_chain(source, container_.links, [this](ByteSource& link) {
    if (!container_.cut_short && !container_.interleaved && options_.track <= 1) {
      if (auto opened = or_bad_input([&] { return codecs().sndfile(link); }); opened.value)
        return std::move(*opened.value);
    }
    return open(Library::ffmpeg, link);
  });
}

bool AudioReader::open_next() {
  decoder_.reset();
  while (!decoder_ && !untried_.empty()) {
    const Library library = untried_.front();
    untried_.erase(untried_.begin());
    try {
      decoder_ = open(library, *source_);
    } catch (const Error& error) {
      if (!is_bad_input(error)) throw;
      if (!refusal_ || library == Library::ffmpeg) refusal_ = error;  // FFmpeg knows the cause best
      continue;
    }
    if (seconds_ > 0) break;
    header_ = decoder_->header;
    if (source_->size() && std::isfinite(most_seconds_)) check_length(library);
  }
  seconds_to_skip_ = seconds_;
  return decoder_ != nullptr;
}

/// A header may lie, so the sound past the limit is looked for. A few kilobytes of FLAC can hold days of it.
void AudioReader::check_length(Library library) {
  const bool flac = container_.kind == Container::Kind::flac;
  if (header_.seconds ? *header_.seconds <= most_seconds_ : !flac) return;
  if (open(flac ? Library::flac : library, *source_)->reaches(most_seconds_)) refuse_length();
  header_.seconds.reset();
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
    check_stop(options_.stop);
    const Block block = next_block();
    if (block.samples.empty()) {
      if (seconds_ == 0) fail(Error::Kind::input, "{}: holds no sound that can be decoded", name());
      ended_ = true;
      return mono_.finish();
    }
    const std::span<const float> samples = mono_.push(block);
    seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
    if (seconds_ > most_seconds_) refuse_length();
    if (source_) source_->commit();
    report_progress();
    if (!samples.empty()) return samples;
  }
  return {};
}

void AudioReader::report_progress() {
  constexpr double kStepSeconds = 10;
  if (!on_progress_ || seconds_ < seconds_reported_ + kStepSeconds) return;
  seconds_reported_ = seconds_;
  const bool known = source_ && source_->size() && header_.seconds > 0;
  on_progress_({known ? std::min(seconds_ / *header_.seconds, 1.0) : 0, 0, 1, seconds_});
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
  std::string text;
  if (ended_ && (damaged_ || container_.cut_short || short_of_header))
    text = fmt::format("{}: cut short or damaged; read the {} that it holds", name(), clock_time(seconds_));
  if (header_.tracks > 1 && options_.track == 0) {
    text += fmt::format("{}: read audio track {} of {}; --track picks another",
                        text.empty() ? name() : "; also", header_.track, header_.tracks);
  }
  return text;
}

void AudioReader::refuse() const {
  if (refusal_->kind() == Error::Kind::system) fail(Error::Kind::system, "{}: {}", name(), refusal_->what());
  throw Error(*refusal_);
}

void AudioReader::refuse_length() const {
  fail(Error::Kind::limit, "{}: longer than the limit of {}; split it", name(), clock_time(most_seconds_));
}

}  // namespace earmark
