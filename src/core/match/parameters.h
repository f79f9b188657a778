#pragma once

// What can be tuned in choosing among fits, and in deciding when to stop.

#include <cstddef>

#include "core/fingerprint/units.h"

namespace earmark {

// A clip

/// In seconds. Less has too few keys.
constexpr double kShortestClipSeconds = 0.5;
/// A search takes at most this much sound, which bounds its time. Windows overlap, so that a few seconds of a
/// song are never split between two.
constexpr Frames kWindowFrames = to_frames(12);
constexpr Frames kWindowHop = to_frames(8);
/// Live sound is searched as soon as a clean clip can be named, and then less and less often.
constexpr Frames kFirstLiveSearch = to_frames(0.8);
constexpr Frames kLeastLiveHop = to_frames(0.3);
constexpr Frames kMostLiveHop = to_frames(1.5);
/// An answer ends a clip early at this confidence. It is high because there may be many tries.
constexpr double kEnough = 0.998;

// One window

/// Log odds that are worth no more effort, unless the user asks for more: about 0.996.
constexpr double kSure = 5.5;
/// If the clip has this share of a song's strong peaks, to the frame and the bin, no other speed can fit
/// better.
constexpr double kExactShare = 0.85;
/// Refining is dear, so only so many of the best fits get it.
constexpr size_t kRefined = 3;
/// A swing of pitch shows only in a fit this good, over this much sound.
constexpr float kLeastZForWow = 6;
constexpr Frames kLeastFramesForWow = to_frames(1.5);
/// The judge was fitted with so many rivals. In a library of a few songs, the z that chance usually gives
/// stands in for those that are lacking.
constexpr size_t kRivals = 5;
constexpr float kUsualChanceZ = 3;
/// A version ties only with this share of the best one's z. Another performance may have nearly the same
/// peaks, give or take a few frames, and still fit far worse.
constexpr float kLeastShareOfATie = 0.75F;

/// A clip's own place may win too few votes, while a like passage of its song wins enough. So the best songs
/// are tried at every offset within about a song's length. A light search needs that only from so many hours.
constexpr size_t kSongsSearched = 32;
constexpr double kHoursForLightOffsetSearch = 100;
constexpr Frames kOffsetReach = to_frames(300);

/// Unless the best fit has these log odds, others with this share of its z are judged too: as many as make up
/// so many frames of sound, since a short clip's z says least and costs least to check.
constexpr double kNoFluke = 2;
constexpr float kLeastJudgedShare = 0.6F;
constexpr Frames kJudgedFrames = to_frames(80);
constexpr int kFewestJudged = 8;
constexpr int kMostJudged = 48;
constexpr size_t kMostJudgedOfASong = 2;

// Where a match is

/// In nats. Most clips are all of one song, so an edge inside one must explain this much.
constexpr float kEdgeNats = 12;
/// Another place in the song fits if it has this share of the best one's z, and is a version of it.
constexpr float kLeastShareOfAPlace = 0.75F;
/// They are sought this far either way, and no more are kept.
constexpr Frames kPlacesReach = to_frames(1800);
constexpr size_t kMostPlaces = 64;
/// Two offsets this close are one.
constexpr Frames kSamePlace = to_frames(0.4);
/// A match that lasts until so near the end of a window goes on in the next.
constexpr Frames kGoesOnFrames = to_frames(2);

// Sound that will be searched again

/// A hint needs this share of the song's peaks among the sound's own, and then this z. Chance seldom gives
/// either.
constexpr float kLeastHintShare = 0.095F;
constexpr float kLeastHintZ = 3;
/// A light search judges no fit that chance often gives.
constexpr float kLeastLightZ = 5;

}  // namespace earmark
