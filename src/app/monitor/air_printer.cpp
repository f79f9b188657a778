#include "app/monitor/air_printer.h"

#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/settings.h"

namespace earmark {
namespace {

constexpr Frames kPieceFrames = to_frames(10);
/// A connection may last longer than frames can count.
constexpr Frames kMostPrintedFrames = 100'000 * kPieceFrames;

}  // namespace

void AirPrinter::start() {
  origin_ += to_seconds(std::exchange(frames_, 0));
  cut_ = 0;
  picker_.emplace(Settings().density);
  spectrogram_.emplace([this](const Spectrum& spectrum) {
    picker_->push(spectrum);
    ++frames_;
  });
}

void AirPrinter::push(std::span<const float> samples) {
  spectrogram_->push(samples);
  std::ranges::copy(picker_->take(), std::back_inserter(peaks_));
  while (cut_ + kPieceFrames + PeakPicker::kMostLag < frames_) cut(cut_ + kPieceFrames);
  if (frames_ < kMostPrintedFrames) return;
  finish();
  start();
}

void AirPrinter::finish() {
  spectrogram_->finish();
  std::ranges::copy(picker_->finish(), std::back_inserter(peaks_));
  cut(frames_);
}

void AirPrinter::cut(Frames until) {
  const auto end = peaks_.begin() + count_before(peaks_, until);
  for (Peak& peak : std::span(peaks_.begin(), end)) peak.time -= cut_;
  pieces_.push_back({"", origin_ + to_seconds(cut_), until - cut_, encode_peaks({peaks_.begin(), end})});
  peaks_.erase(peaks_.begin(), end);
  cut_ = until;
}

std::vector<AirPiece> AirPrinter::take(double seconds) {
  const auto end = std::ranges::find_if(pieces_, [&](const AirPiece& piece) {
    return piece.started_at + to_seconds(static_cast<double>(piece.frames)) > seconds;
  });
  std::vector<AirPiece> taken(pieces_.begin(), end);
  pieces_.erase(pieces_.begin(), end);
  return taken;
}

}  // namespace earmark
