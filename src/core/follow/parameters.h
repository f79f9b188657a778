#pragma once

// What can be tuned in finding the plays of a stream.

#include <cstddef>

#include "core/fingerprint/units.h"

namespace earmark {

// The pace

/// A stream is worked through in steps, each of which holds enough sound to name a clean song.
constexpr Frames kStep = to_frames(4);
/// Salience is poorer at the edges of a window, so a step takes in twice this of the one before.
constexpr Frames kContext = to_frames(0.5);
/// Every second step is searched in depth, and a short play that crosses from one such search to the next
/// lies mostly in one.
constexpr Frames kSearched = 2 * kStep + to_frames(2);
/// The network can go back this far for the start of a play.
constexpr Frames kRecalled = kSearched + 4 * kStep;
/// The shortest jingle.
constexpr Frames kShortest = to_frames(1);
/// Sound that no play has explained for this long gets the whole search, for a song that is all but drowned.
constexpr Frames kPatience = to_frames(40);
/// The salience of so much is kept, which reaches back over the longest gap and one search.
constexpr Frames kBuffered = to_frames(32);

// Searching

/// In log odds. A stream is searched again and again, so a chance match is likelier than in one clip.
constexpr double kRepeatedSearchPenalty = 2;
/// Talk alone seldom expects so many nats, and a song that is found at another speed seldom expects fewer.
constexpr double kLeastNatsToRescale = 200;
/// A second song with a greater share of its peaks in the playing one adds nothing to what is heard.
constexpr double kMostSharedPeaks = 0.3;
/// In the classifier's log odds. Beside mixed sound, what is this nearly mixed counts as such.
constexpr float kNearlyMixed = -1;

// Shares of a play's peaks among the stream's own

/// With so many, nothing else can be playing.
constexpr double kAloneShare = 0.85;
/// With so many, they show its edges.
constexpr double kClearShare = 0.6;
/// With so many in one second, its song has gone back to there.
constexpr double kLoopShare = 0.5;
/// With so many, it can be followed on them, if a missing peak costs only so many nats.
constexpr double kPresentShare = 0.2;
constexpr float kFarNatsAmongOtherSound = -0.4F;

// The edges of a play, in nats of summed salience

/// Taken from each peak, so that the sum falls also where the sound says nothing either way.
constexpr float kPeakDrag = 0.05F;
/// Between the strokes of a sparse song, peaks are rounding noise. So each must show more, and costs less if
/// it is missing.
constexpr float kSparseDrag = 1;
constexpr float kLeastSparseGain = -0.3F;
/// Once the sum has fallen this far, the song has stopped, whatever follows.
constexpr float kLost = -50;
/// A play with so much in its last seconds was cut off, and has not faded under other sound.
constexpr Frames kAroundAnEnd = to_frames(2);
constexpr float kPlainEvidence = 25;
/// A song's first peaks were picked with silence before them, so many differ in a stream. Within its opening,
/// a few that each gain so much are enough to place the start.
constexpr Frames kOpening = to_frames(1.5);
constexpr size_t kLeastOpeningPeaks = 3;
constexpr float kOpeningPeakGain = 3;

/// Talk gives a few nats by chance, so an edge moves only on more.
constexpr float kLeastEdgeEvidence = 4;
/// Under another song, an edge moves only on so much.
constexpr float kLeastCrossfadeEvidence = 10;

// One sighting or two

/// A song may be drowned out for this long and still be one play.
constexpr Frames kLongestGap = to_frames(15);
/// A play ends after a gap this short if silence or another song fills it, or if the song has run out.
constexpr Frames kClearGap = to_frames(5);
/// A song with less than this left has run out.
constexpr Frames kLastNotes = to_frames(1);
/// A loop that a search would miss goes back by no more than this.
constexpr Frames kLongestLoop = to_frames(4);
/// Two sightings this close in the song are on one line.
constexpr Frames kSameLine = to_frames(0.5);
/// One line explains a stretch if it has this share of the other line's evidence there.
constexpr float kAsGood = 0.75F;
/// Of two plays whose lengths are this close, the surer counts as the longer.
constexpr Frames kSameLength = to_frames(0.25);
/// Two clocks part by no more frames in a step, and a record's swing by no more radians. A line moves with
/// them only on so many nats, or noise would lead it astray.
constexpr int kMostDrift = 4;
constexpr double kWowDrift = 0.2;
constexpr float kLeastDriftEvidence = 15;

// One play or two, in nats by which each account of a song's sightings is less likely

/// A play that goes on costs this for each second in which it is not heard. One that jumps costs the second
/// more each second, and the third once.
constexpr double kDrownedCost = 0.02;
constexpr double kPauseCost = 0.45;
constexpr double kJumpCost = 2;
/// A new play costs this, and up to the second for starting inside its song: all of it past the opening,
/// which is so many seconds or such a share.
constexpr double kPlayCost = 0.5;
constexpr double kLateStartCost = 4;
constexpr double kOpeningSeconds = 10;
constexpr double kOpeningShare = 0.25;
/// For ending with all of the song still to come, and unheard. So a song that starts over before its middle
/// is one play.
constexpr double kCutCost = 3;
/// Two sightings that overlap by more seconds than this, or by half of either, are of one play.
constexpr double kSureOverlap = 2;
/// Two clocks part by no more than this share of the time that has passed.
constexpr double kClockDrift = 0.002;
/// A play ends at so many parts, or a record that is stuck would never be reported.
constexpr size_t kMostParts = 200;

// Peaks without their sound

/// They are searched in windows of two steps. A proposal or a line may be off by so many frames.
constexpr Frames kPeakWindow = 2 * kStep;
constexpr Frames kPeakLineReach = 8;
/// The same recording has about 70 % of a song's strong peaks, and another performance 25 %. Peaks come in
/// chords, so each counts for a third of those log odds. The last are the log odds before any.
constexpr float kFoundPeakNats = 0.34F;
constexpr float kMissingPeakNats = -0.31F;
constexpr float kPeakPriorNats = -6;
/// Another song with this share of the best one's nats, for the same sound, is a version of it.
constexpr float kPeakVersionShare = 0.7F;

// The timeline

/// Sound is classified in moments of this length.
constexpr Frames kMomentFrames = 32;
/// −60 dB.
constexpr double kSilentPower = 1e-6;
/// The classifier's two log odds differ by more than this in music, as a rule, and by less in talk. One
/// moment counts for no more than the second either way, or if it is silent or not, the third.
constexpr float kMusicVotes = 0;
constexpr float kSurestMoment = 1.5F;
constexpr float kSilenceCost = 2.5F;
/// For a change of kind. So a passage between two of another kind lasts about 5 s at least, and a silence 3
/// s.
constexpr float kChangeCost = 7;
/// So many moments beside a play may still hold some of it, and count for this share.
constexpr size_t kEdgeMoments = 3;
constexpr float kEdgeMomentWeight = 0.2F;
/// In seconds. Less between two plays is no passage.
constexpr double kShortestPassage = 1.5;
/// Later sound changes the kind of no moment that lies so many seconds before it.
constexpr double kHindsight = 12;

}  // namespace earmark
