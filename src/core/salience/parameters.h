#pragma once

// What can be tuned in working out where a song's peaks are likely to be.

#include <array>

#include "core/fingerprint/units.h"

namespace earmark {

// The network's input and output. A change here needs a new fit.

/// Steps over which a point's past and future are averaged. The past reaches as far as the peak picker's.
constexpr float kPastSteps = 50;
constexpr float kFutureSteps = 25;
/// In nats below the loudest frame's mean level: about 60 dB. Digital silence would drag a mean far lower.
constexpr float kInputDepth = 14;
/// One missing peak must not outweigh many that are there.
constexpr float kLeastNats = -3.5F;
constexpr float kMostNats = 9;
/// Digital silence denies every peak, but gently: a song may have a rest.
constexpr float kSilenceNats = -2;

// The stand-ins for the network

/// Peak salience is raised this far from a peak, as far as a lossy codec moves one.
constexpr Frames kPeakFrames = 3;
constexpr int kPeakBins = 1;
/// By distance in bins and in frames.
constexpr std::array<std::array<float, kPeakFrames + 1>, kPeakBins + 1> kNearPeakNats{
    {{4.5F, 4, 2.5F, 1}, {2.5F, 2, 1, 0}}};
/// In nats for each grade by which the song's peak differs.
constexpr float kGradePenalty = 0.5F;
/// Elsewhere: in clean sound, few of the song's peaks go missing.
constexpr float kFarNats = -1.5F;
/// By distance in frames. One point in thirty is within a frame of a maximum by chance.
constexpr std::array<float, 3> kNearMaximumNats{2.2F, 1.6F, 0.4F};
constexpr float kFarFromMaximaNats = -0.45F;

// The map

/// This share of a bin's mean is taken off. The rest stays, as the notes alone are some evidence, and most of
/// it in a very short clip.
constexpr float kMeanShare = 0.65F;

// Salient points

/// Two and a half times a song's peaks, since the clip leaves doubt. A short clip needs the least count.
constexpr double kPointsASecond = 140;
constexpr size_t kLeastPoints = 600;
/// A peak of the second grade is in this share as many of its song's landmarks.
constexpr float kSecondGradeShare = 0.4F;
/// The chance of a keyed peak at which a point's prior is 0. It is about that of a middle bin in noise.
constexpr float kUsualChance = 0.004F;
/// In nats for each nat of frequency. High bins have few peaks, so a key of theirs says more.
constexpr float kPointHeightBonus = 0.7F;
/// No chance of a peak is higher, so that a miss always stays possible.
constexpr float kSurestPeak = 0.97F;
/// In sure peaks. Of the clips that a large library loses, most have fewer than the first, and next to none
/// more than the second.
constexpr double kBuriedPeaks = 3;
constexpr double kClearPeaks = 12;

// The priors of landmarks, in nats

/// That of two peaks that are simply there. More is no reason to spend every landmark on one peak.
constexpr float kSurePrior = 6;
/// This much of a point's bonus for height says nothing of whether a landmark is the song's.
constexpr float kUnearnedHeight = 0.3F;
/// At the widest gap in frequency. A song pairs near peaks more often than far ones.
constexpr float kBinGapPenalty = 0.25F;
/// For strong landmarks: the share by which the weaker grades count, and the bonus for height, as high keys
/// tell pitches apart.
constexpr float kOtherGradesShare = 0.3F;
constexpr float kStrongHeightBonus = 0.4F;

// Tuning

/// A sureness, from 0 to 1, that neither noise nor a voice reaches.
constexpr double kInTune = 0.4;
/// Below about 200 Hz a semitone is less than one and a half bins.
constexpr int kLowestNoteBin = 25;

}  // namespace earmark
