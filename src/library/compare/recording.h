#pragma once

#include "core/fingerprint/peak.h"
#include "earmark/audio.h"
#include "earmark/control.h"
#include "library/audio/byte_source.h"

namespace earmark {

/// Sound that has been decoded once: its peaks in memory, and its samples in a temporary file.
/// Any number of threads may read it.
class Recording {
 public:
  Recording(Audio audio, const Control& control);

  [[nodiscard]] double seconds() const { return static_cast<double>(length_) / kSampleRate; }
  [[nodiscard]] int64_t length() const { return length_; }
  [[nodiscard]] const std::shared_ptr<const Peaks>& peaks() const { return peaks_; }
  [[nodiscard]] const std::string& warning() const { return warning_; }
  /// At kSampleRate. Before its start and past its end there is silence.
  [[nodiscard]] std::vector<float> samples(int64_t first, int64_t count) const;

 private:
  Spool spool_;
  int descriptor_ = -1;
  int64_t length_ = 0;
  std::shared_ptr<const Peaks> peaks_;
  std::string warning_;
};

}  // namespace earmark
