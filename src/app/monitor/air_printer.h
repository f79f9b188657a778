#pragma once

#include "app/monitor/records.h"
#include "core/fingerprint/peak_picker.h"

namespace earmark {

/// Fingerprints one connection's sound, in pieces of ten seconds.
class AirPrinter {
 public:
  AirPrinter() { start(); }

  void push(std::span<const float> samples);
  /// Ends the sound, of which all is then taken.
  void finish();
  /// The pieces that end before `seconds`. They have no station, and start at seconds into the connection.
  std::vector<AirPiece> take(double seconds);

 private:
  void start();
  void cut(Frames until);

  std::optional<PeakPicker> picker_;
  std::optional<Spectrogram> spectrogram_;
  double origin_ = 0;  ///< of the picker's frames, in seconds
  Frames frames_ = 0;
  Frames cut_ = 0;
  Peaks peaks_;
  std::vector<AirPiece> pieces_;
};

}  // namespace earmark
