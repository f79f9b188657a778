#include "library/compare/recording.h"

#include <unistd.h>

#include "core/base/fail.h"
#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/peak_picker.h"
#include "earmark/upkeep.h"
#include "library/audio/audio_reader.h"
#include "library/support/address.h"

namespace earmark {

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

}  // namespace earmark
