#include "library/audio/audio_reader.h"

#include <cmath>

#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/stop.h"
#include "library/support/text.h"

namespace earmark {

AudioReader::AudioReader(const Audio& audio, int rate, const Control& control, Bookmark* bookmark)
    : name_(audio.kind == Audio::Kind::address ? without_secrets(audio.name) : audio.name),
      most_seconds_(audio.most_seconds),
      control_(control),
      track_chosen_(audio.track > 0),
      mono_(rate, name_) {
  if (audio.track < 0)
    fail(Error::Kind::input, "{}: no audio track {}; they count from 1", name_, audio.track);
  DecodeOptions options{.track = audio.track, .stop = control.stop};
  if (bookmark != nullptr) options.longest_gap_seconds = 0;
  if (audio.kind == Audio::Kind::address) {
    decoder_ = open_address(audio.name, name_, options, bookmark != nullptr ? *bookmark : *own_bookmark_);
  } else if (audio.kind == Audio::Kind::descriptor) {
    decoder_ = open_decoder(open_descriptor(audio.number, name_, control.stop), options);
  } else {
    decoder_ = open_decoder(
        audio.kind == Audio::Kind::bytes ? open_bytes(audio.content, name_) : open_file(name_, control.stop),
        options);
  }
  // A header may lie, so the sound past the limit is looked for. A few kilobytes of FLAC can hold days of it.
  if (header().seconds.value_or(header().format == "flac" ? INFINITY : 0) > most_seconds_) {
    if (decoder_->reaches(most_seconds_)) refuse_length();
    decoder_->header.seconds.reset();
  }
}

std::span<const float> AudioReader::read() {
  while (!ended_) {
    check_stop(control_.stop);
    const Block block = decoder_->read();
    if (block.samples.empty()) {
      if (seconds_ == 0) fail(Error::Kind::input, "{}: holds no sound that can be decoded", name());
      ended_ = true;
      return mono_.finish();
    }
    const std::span<const float> samples = mono_.push(block);
    seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
    if (seconds_ > most_seconds_) refuse_length();
    report_progress();
    if (!samples.empty()) return samples;
  }
  return {};
}

void AudioReader::report_progress() {
  constexpr double kStepSeconds = 10;
  if (!control_.on_progress || seconds_ < seconds_reported_ + kStepSeconds) return;
  seconds_reported_ = seconds_;
  const bool known = header().seekable && header().seconds > 0;
  control_.on_progress({known ? std::min(seconds_ / *header().seconds, 1.0) : 0, 0, 1, seconds_});
}

std::vector<float> AudioReader::read_all() {
  std::vector<float> all;
  for (auto samples = read(); !samples.empty(); samples = read())
    all.insert(all.end(), samples.begin(), samples.end());
  return all;
}

std::string AudioReader::warning() const {
  constexpr double kSlackSeconds = 0.5;  // codecs pad and trim
  const bool short_of_header = !header().guessed && header().seconds > seconds_ + kSlackSeconds;
  const Flaws& flaws = decoder_->flaws;
  std::string text;
  const auto add = [&](const std::string& part) {
    text += (text.empty() ? name() + ": " : "; also: ") + part;
  };
  if (ended_ && flaws.missing_seconds > kSlackSeconds)
    add(fmt::format("{:.1f} s of its sound are missing, and count as silence", flaws.missing_seconds));
  if (ended_ && (flaws.damaged || short_of_header))
    add(fmt::format("cut short or damaged; read the {} that it holds", clock_time(seconds_)));
  if (header().tracks > 1 && !track_chosen_)
    add(fmt::format("read audio track {} of {}; --track picks another", header().track, header().tracks));
  return text;
}

void AudioReader::refuse_length() const {
  fail(Error::Kind::limit, "{}: longer than the limit of {}; split it", name(), clock_time(most_seconds_));
}

}  // namespace earmark
