#pragma once

// What decides the peaks and keys of a sound. Libraries hold those, so a change here needs a new
// kFingerprintVersion.

#include <array>

#include "core/fingerprint/units.h"

namespace earmark {

// The spectrogram

/// Power is averaged over so many frames on each side, which steadies a peak against noise.
constexpr int kAveragingReach = 2;
/// A share of a frame's mean power. What is 70 dB below that is rounding noise, and must not make peaks.
constexpr float kRelativeFloor = 1e-7F;
/// In nats: the level of a frame with no sound in it.
constexpr float kSilentLevel = -32;

// Peaks

/// Maxima are sought in the level, whitened by the first share, less the second share of its own mean over
/// the past frames. That favours onsets, which survive an echo, over drones.
constexpr float kWhitenedShare = 0.4F;
constexpr float kPastShare = 0.55F;
constexpr float kPastFrames = 100;
/// A maximum is the highest point within so many bins and frames: about one note's width.
constexpr int kBinReach = 3;
constexpr Frames kFrameReach = 4;
/// Its strength gains this share of its level, as loud peaks outlast noise.
constexpr float kLevelShare = 0.7F;
/// It also gains so many nats for each nat of frequency, as voices and crowds are weak in high bins.
constexpr float kTilt = 1.3F;
/// In nats. Silence has no peaks.
constexpr float kQuietestPeak = kSilentLevel + 4;
/// A maximum is ranked among the others within half a second, so quiet passages get their peaks too.
constexpr Frames kRivalReach = 31;

// Landmarks

// A room smears onsets by tens of milliseconds, so finer steps would split true matches.
constexpr Frames kDeltaStep = 4;
// Peaks closer in time may swap places in a clip.
constexpr Frames kLeastDelta = 2;
constexpr Frames kMostDelta = kLeastDelta + 12 * kDeltaStep - 1;
// Two peaks of one held note say little, and would make the longest chains.
constexpr int kLeastBinGap = 2;
constexpr int kMostBinGap = 127;

/// Peaks of these ranks make keys. The weaker ones serve only to verify.
constexpr int kKeyedRanks = 4;
/// By rank, in thirds of the fan-out. A strong peak is likelier to be heard, so it gets more landmarks.
constexpr std::array<int, kKeyedRanks> kThirdsOfFanOut{5, 4, 2, 1};

// Triplets

/// They are made of two grades of peak, with so many a second in each.
constexpr int kPeaksAGrade = 7;
/// How many triplets a peak of each grade begins.
constexpr std::array<int, 2> kTripletsOfGrade{7, 3};
/// More than the picker ever leaves within a span. It bounds the time that made-up peaks can take.
constexpr size_t kMostPartners = 128;
/// Below this, rounding to a bin blurs a ratio by more than its step.
constexpr int kLowestTripletBin = 24;
/// A gap in pitch is counted in quarters of a semitone, so the intervals of music lie in the middle of a
/// step. It may be from half a semitone to an octave and a half.
constexpr int kGapStepsAnOctave = 48;
constexpr int kLeastGapSteps = 2;
constexpr int kGapSteps = 72;
/// Four for each of the six orders in time, so that a chord and even notes lie in the middle of a step.
constexpr int kTurnSteps = 24;
/// From a triplet's first peak to its last. In less, a frame's error would change its turn.
constexpr Frames kLeastSpan = 12;
constexpr Frames kSpanStep = 3;
constexpr Frames kMostSpan = kLeastSpan + 16 * kSpanStep - 1;

}  // namespace earmark
