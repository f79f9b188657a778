#pragma once

#include "core/base/fail.h"
#include "core/fingerprint/units.h"
#include "core/resample/mono_stream.h"
#include "earmark/types.h"

namespace earmark {

/// A caller's samples, as blocks of mono at kSampleRate.
class Feed {
 public:
  Feed(SampleFormat format, std::string name) : format_(format), mono_(kSampleRate, std::move(name)) {
    mono_.push({{}, format.channels, format.rate});  // checks the format
  }

  /// Stops early, and returns true, once `sink` does.
  template <class Sink>
  bool push(std::span<const float> samples, Sink sink) {
    const auto channels = static_cast<size_t>(format_.channels);
    if (samples.size() % channels != 0) {
      fail(Error::Kind::input, "{} samples are not whole frames of {} channels", samples.size(), channels);
    }
    for (size_t count = 0; !samples.empty(); samples = samples.subspan(count)) {
      count = std::min(samples.size(), 4096 * channels);
      if (sink(mono_.push({samples.first(count), format_.channels, format_.rate}))) return true;
    }
    return false;
  }

  std::span<const float> finish() { return mono_.finish(); }

 private:
  SampleFormat format_;
  MonoStream mono_;
};

}  // namespace earmark
