#pragma once

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "core/resample/mono_stream.h"
#include "earmark/audio.h"
#include "earmark/control.h"
#include "earmark/error.h"
#include "library/audio/station.h"

namespace earmark {

/// Reads any sound as one channel at one rate, in constant memory.
class AudioReader {
 public:
  /// Throws, here or from `read`, if there is no sound, or more than the most. A monitor gives its
  /// `bookmark`, which outlives the reader. It goes by the time of day, so it gets no silence for missing
  /// sound.
  AudioReader(const Audio& audio, int rate, const Control& control = {}, Bookmark* bookmark = nullptr);

  /// The next samples, valid until the next call. None at the end.
  std::span<const float> read();
  std::vector<float> read_all();

  [[nodiscard]] const Header& header() const { return decoder_->header; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// How much has been decoded.
  [[nodiscard]] double seconds() const { return seconds_; }
  /// Empty, unless there were other audio tracks, or the end was reached and some of the sound was missing.
  [[nodiscard]] std::string warning() const;

 private:
  void report_progress();
  [[noreturn]] void refuse_length() const;

  std::string name_;
  double most_seconds_;
  Control control_;
  bool track_chosen_;
  MonoStream mono_;
  std::unique_ptr<Bookmark> own_bookmark_ = std::make_unique<Bookmark>();
  std::unique_ptr<Decoder> decoder_;
  double seconds_ = 0;
  double seconds_reported_ = 0;
  bool ended_ = false;
};

}  // namespace earmark
