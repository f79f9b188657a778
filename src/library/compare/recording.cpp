#include "library/compare/recording.h"

#include <unistd.h>

#include <cmath>
#include <numeric>

#include "core/base/fail.h"
#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/peak_picker.h"
#include "earmark/upkeep.h"
#include "library/audio/audio_reader.h"
#include "library/support/address.h"

namespace earmark {
namespace {

/// Lifts the treble, which sharpens the peak of a correlation.
std::vector<float> differences(std::vector<float> samples) {
  std::adjacent_difference(samples.begin(), samples.end(), samples.begin());
  samples.front() = 0;
  return samples;
}

double product_of(std::span<const float> one, const float* other) {
  return std::transform_reduce(one.begin(), one.end(), other, 0.0F);
}

}  // namespace

Recording::Recording(Audio audio, const Control& control) : spool_(without_password(audio.name)) {
  constexpr double kShortestSeconds = 0.5;
  audio.most_seconds = std::min(audio.most_seconds, kLongestSongSeconds);
  AudioReader reader(audio, kSampleRate, control);
  PeakPicker picker(Settings().density);
  Spectrogram spectrogram([&](const Spectrum& spectrum) { picker.push(spectrum); });
  for (auto block = reader.read(); !block.empty(); block = reader.read()) {
    spectrogram.push(block);
    spool_.append({reinterpret_cast<const char*>(block.data()), block.size_bytes()});
    length_ += std::ssize(block);
  }
  spectrogram.finish();
  if (seconds() < kShortestSeconds)
    fail(Error::Kind::input, "{}: too short to use ({:.2f} s; it needs {} s)", reader.name(), seconds(),
         kShortestSeconds);
  descriptor_ = spool_.descriptor();
  peaks_ = std::make_shared<const Peaks>(picker.finish());
  warning_ = reader.warning();
}

std::vector<float> Recording::samples(int64_t first, int64_t count) const {
  constexpr int64_t kSize = sizeof(float);
  std::vector<float> some(static_cast<size_t>(count));
  const int64_t begin = std::max<int64_t>(first, 0);
  const int64_t bytes = kSize * (std::min(first + count, length_) - begin);
  if (bytes > 0 &&
      pread(descriptor_, some.data() + (begin - first), static_cast<size_t>(bytes), kSize * begin) != bytes)
    fail(Error::Kind::system, "cannot read a temporary file: {}", cause(errno));
  return some;
}

std::optional<double> exact_lag(const Recording& a, const Recording& b, double a_begin, double a_end,
                                double lag) {
  constexpr int64_t kReach = int64_t{3} * kHopSamples;
  constexpr double kLeastCorrelation = 0.15;
  const int64_t first = std::llround(a_begin * kSampleRate);
  const int64_t count = std::max<int64_t>(std::llround(a_end * kSampleRate) - first, 1);
  const int64_t least = std::llround(lag * kSampleRate) - kReach;
  const std::vector<float> one = differences(a.samples(first, count));
  const std::vector<float> other = differences(b.samples(first + least, count + 2 * kReach));
  int64_t best = 0;
  double most = 0;
  for (int64_t shift = 0; shift <= 2 * kReach; ++shift) {
    // Either may be wired the other way round.
    if (const double product = std::abs(product_of(one, other.data() + shift)); product > most) {
      most = product;
      best = shift;
    }
  }
  const auto aligned = std::span(other).subspan(static_cast<size_t>(best), one.size());
  if (most <=
      kLeastCorrelation * std::sqrt(product_of(one, one.data()) * product_of(aligned, aligned.data())))
    return std::nullopt;
  return static_cast<double>(least + best) / kSampleRate;
}

}  // namespace earmark
