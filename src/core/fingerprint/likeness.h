#pragma once

// How alike two sets of peaks are.

#include <optional>

#include "core/fingerprint/peak.h"

namespace earmark {

/// How far apart two peaks may lie and still be the same one.
struct Slack {
  Frames frames = 3;
  int bins = 1;
};

/// The one of `peaks` that is nearest in time to `peak`, if any is within the slack.
const Peak* counterpart(const Peak& peak, std::span<const Peak> peaks, Slack slack = {});

/// The share of the keyed peaks of `one` that `other` has too, where `other` runs `lag` frames behind.
double shared_peaks(std::span<const Peak> one, std::span<const Peak> other, Frames lag = 0, Slack slack = {});

/// The share of `one` that `other` has too, within a frame and a bin, at the best lag up to `reach` either
/// way, which is at most 30. No time is negative.
float best_shared(std::span<const Peak> one, std::span<const Peak> other, Frames reach);

/// Two sets of peaks are compared in blocks of this length.
constexpr Frames kLikenessBlock = to_frames(2);
/// Two encodings of one sound share more than this. A sound with a voice added shares less.
constexpr double kSameSoundShare = 0.68;

/// For the block that starts at `begin` in `one`: the share of both sides' keyed peaks that the other side
/// has. Nothing if they have too few to tell.
std::optional<double> likeness(std::span<const Peak> one, std::span<const Peak> other, Frames begin,
                               Frames lag = 0);

/// Whether that block is known to hold different sound in the two.
inline bool differ_at(std::span<const Peak> one, std::span<const Peak> other, Frames begin, Frames lag = 0) {
  return likeness(one, other, begin, lag).value_or(1) < kSameSoundShare;
}

}  // namespace earmark
