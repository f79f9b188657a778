#pragma once

// What can be tuned in finding and verifying the places that a clip's keys vote for.

#include <array>
#include <cstddef>

#include "core/fingerprint/parameters.h"

namespace earmark {

/// What a vote may cost, for each scaling if it has any, summed over the index's tables. It bounds a clip's
/// time in a library of any size. Each shard of a cluster gets it whole.
struct Budget {
  size_t lookups = 0;
  size_t records = 0;
  size_t proposals = 0;
  uint32_t least_votes = 1;  ///< for a proposal
};

// Votes

/// A key's vote is this, plus a share of its prior in nats.
constexpr float kBaseVote = 3.5F;
constexpr float kVotesANat = 0.7F;
/// A key that is common in music is likelier to be the song's too, and support discounts the chance matches
/// that it brings. So only this share of the log of its chain's length counts against it.
constexpr float kRarityShare = 0.25F;
/// The votes of about so many keys.
constexpr uint32_t kTwoKeys = 15;
constexpr uint32_t kThreeKeys = 17;
constexpr uint32_t kFourKeys = 22;
/// Support ranks so many of the places with the most votes, for each that will be verified.
constexpr size_t kShortlisted = 6;
/// What a distinct peak and a distinct note add to support, in votes. The scale brings the sum back to that
/// of votes.
constexpr size_t kVotesAPeak = 16;
constexpr size_t kVotesANote = 12;
constexpr float kSupportScale = 1.0F / 6;

// The sparse effort

/// The most songs with the same sound that one search finds.
constexpr size_t kMostVersions = 256;
constexpr Budget kSparseBudget{1'200, 300'000, kMostVersions};
/// In a library of so many hours, where that budget takes long, a small part of it is tried first.
constexpr double kHoursForQuickSearch = 500;
constexpr Budget kQuickBudget{64, 20'000, kMostVersions, kThreeKeys};
/// A clean clip needs few keys, and each costs a page of the index.
constexpr size_t kSparseLandmarks = 64;
constexpr size_t kSparseProposals = 8;
/// Past those, a proposal with this share of the best one's votes may be a version of it, unless they are so
/// few that chance gives them.
constexpr float kVersionsVotes = 0.25F;
constexpr float kLeastVersionsVotes = 32;
/// With less support than this, a stream's own peaks hint at nothing.
constexpr float kLeastHintVotes = 28;

// The dense effort

/// Buried sound needs many keys, and among many songs can be found only at its own speed. Clear sound needs
/// few, so it can afford more at other speeds. In all, both cost about the same.
struct RecordBudget {
  double buried;
  double clear;
};
/// As many for a short clip, which needs every chance, as for a long one.
constexpr size_t kDenseLandmarks = 20'000;
constexpr size_t kDenseLookups = 80'000;
constexpr RecordBudget kDenseRecords{21e6, 4e6};
constexpr size_t kDenseProposals = 300;
/// More songs put more chance matches ahead of the right one. So past this many hours the proposals grow as
/// the root of the size, up to the first factor; at other speeds only to the second, as a search of other
/// offsets in the best songs then finds more.
constexpr double kSmallLibraryHours = 6;
constexpr double kMostGrowth = 8;
constexpr size_t kMostRescaledGrowth = 4;

// The rescaled effort: triplets

constexpr size_t kTripletLookups = 24'000;
constexpr RecordBudget kTripletRecords{1.5e6, 3e6};
constexpr size_t kTripletProposals = 100;
/// For a stream's own peaks. In a small library, chance gives more votes one time in four.
constexpr Budget kOwnTripletBudget{1'500, 600'000, kSparseProposals, 38};
/// A clip has no more corners, and none below this bin: half the lowest in a song, less a little.
constexpr size_t kMostCorners = 512;
constexpr int kLowestCornerBin = kLowestTripletBin / 2 - 1;
/// A corner's weight is its chance of being a peak of the first grade, this share of its chance of any, and
/// by its grade among the clip's own peaks, this. Those are the surer guide in clean sound.
constexpr float kAnyGradeShare = 0.1F;
constexpr std::array<float, 4> kOwnPeakWeights{0.6F, 0.3F, 0.12F, 0.12F};
/// In nats for each nat of frequency. High bins tell ratios apart.
constexpr float kCornerHeightBonus = 0.25F;
/// Standard deviations, in steps. Of a gap: the first, plus the second over its lower bin. Of a turn: this
/// over the span.
constexpr float kGapSpread = 0.05F;
constexpr float kGapSpreadBins = 25;
constexpr float kTurnSpreadFrames = 11;
/// A less likely shape is not asked for.
constexpr float kLeastShapeChance = 0.1F;
/// In nats for each nat by which a span lies outside the song's usual ones, as far speeds are rare.
constexpr float kSpanPenalty = 4;
constexpr float kLikeliestSpan = 48;
/// The plan weighs so many times the probes that it can afford, and charges each this share of the log of its
/// chain's length.
constexpr double kTripletChoice = 5;
constexpr float kTripletRarityShare = 0.5F;
/// Hits are sorted into bands of pitch that are so many steps wide. Those in this share of a band go to the
/// one below as well.
constexpr float kPitchBand = 1.2F;
constexpr float kBandOverlap = 0.4F;
/// One triplet tells the tempo only to within this factor. So it places the clip's middle to within this
/// share of the clip's length, which is counted in steps of so many cells.
constexpr float kSpanDoubt = 1.15F;
constexpr float kPlaceDoubt = 0.06F;
constexpr uint32_t kPlaceCells = 4;
/// A line is fitted to so many clusters of hits for each proposal, through pairs of so many of their hits.
constexpr size_t kClustersFitted = 6;
constexpr size_t kLinesTried = 10;
/// How far a hit may be from a line: in time, in its span, and in pitch.
constexpr float kOffLineFrames = 7;
constexpr float kOffSpanFrames = 6;
constexpr float kOffPitchSteps = 0.5F;
/// What a triplet's own span counts for in the tempo, against a hit that far from the others.
constexpr double kSpanWeight = 0.4;
/// A tempo that moves the hits by no more than this is the same.
constexpr double kTempoDoubtFrames = 6;
/// Support, in votes: for each hit, each distinct corner and note, and a change that has only one factor.
constexpr float kVotesATriplet = 0.5F;
constexpr float kVotesACorner = 2;
constexpr float kVotesATripletNote = 2;
constexpr float kVotesForOneFactor = 6;

// The rescaled effort: pairs, which outlast more noise, under the common changes

/// Changes up to the first share are a DJ's, a radio station's or a tape's, and up to the second a video's.
constexpr double kNearChange = 0.105;
constexpr double kWideChange = 0.305;
/// In nats of the factor. Half a step moves a high peak by less than a bin, and a clip's end by about a cell.
constexpr double kPitchStep = 0.004;
constexpr double kTempoStep = 0.015;

/// Each scaling can afford only a clip's surest keys. They find nothing unless it has so many sure peaks for
/// each tenfold of kSmallLibraryHours, so then they are not asked for.
constexpr double kSurePeaksADecade = 1;
/// The more scalings a tier has, the fewer keys each can have, and so the clearer the sound must be.
struct Tier {
  size_t landmarks;
  size_t records;    ///< for each scaling
  size_t proposals;  ///< under each scaling
  size_t kept;       ///< of all those
};
constexpr Tier kNearTier{700, 20'000, 4, 120};
constexpr Tier kWideTier{400, 10'000, 2, 60};
/// This share of the budget moves to the pitches that would put the song in tune. The rest keep some, for
/// songs that are out of tune.
constexpr double kMostMovedInTune = 0.6;
/// In nats, for asking a Δt in the neighbouring step, from the edge of its own step and from the middle.
constexpr float kEdgePenalty = 0.2F;
constexpr float kMiddlePenalty = 0.4F;
/// Standard deviations: of a peak's offset within its bin, in bins; and of the nearest scaling from the true
/// pitch, as a share. With those, a rescaled peak usually rounds to the song's bin by this chance.
constexpr double kBinOffsetSpread = 0.2;
constexpr double kPitchSpread = 0.0012;
constexpr double kUsualRounding = 0.7;

// A light search. A play lasts and gets several chances, so these shares of a whole search find nearly all.

constexpr double kLightPoints = 0.4;
constexpr double kLightDenseLandmarks = 0.1;
constexpr double kLightDenseProposals = 0.06;
constexpr double kLightTriplets = 0.1;
constexpr double kLightRescaledProposals = 0.1;

// The plan

/// A round is planned to bring no more votes from one table, which bounds its memory.
constexpr size_t kMostVotesAtOnce = 6'500'000;
/// A table with fewer records has fewer pages, so look-ups share them and cost less.
constexpr double kRecordsOfALargeTable = 6e7;
/// The chains that music asks for are longer than the mean, but not this many times longer.
constexpr double kMostSkew = 50;
/// Of the records that the budget allows a look-up, the share that it is charged even if it finds none.
constexpr double kLookupCharge = 0.25;
/// Landmarks are weighed up to this many times what the budget can look up.
constexpr double kChoice = 4;
/// The plan judges chains by one table. Another, of other music, may overrun its share by this factor, and
/// however small it is, may bring so many votes.
constexpr double kMostOverrun = 3;
constexpr double kLeastVotesAllowed = 200'000;

// Verifying

/// Votes place a clip to within a few cells, so a fit may move this far either way.
constexpr Frames kVerifiedFrames = 16;
/// As a share of the tempo. More would blur a second of the clip by over a frame.
constexpr double kMostTempoSlack = 0.03;
/// Refining tries the tempos within so many nats. A few seconds' votes tell no more.
constexpr double kRefinedTempos = 0.3;
/// A factor that is free to change gives chance more tries. Each costs so much z, and this share of the z.
constexpr float kFreedomPenalty = 0.9F;
constexpr float kRelativeFreedomPenalty = 0.02F;
/// How many more freedoms these count as, by how many more ways they can be chosen.
constexpr float kWideFreedom = 0.4F;
constexpr float kSecondFactorFreedom = 0.8F;
constexpr float kWowFreedom = 1.5F;
/// In squared nats, so that a few lucky peaks at a song's edge do not score high.
constexpr float kLeastFitVariance = 2;
/// Any song's first or last note fits somewhere. So song and clip must overlap by this, or by this share of
/// the shorter.
constexpr double kLeastOverlap = to_frames(1.2);
constexpr double kLeastOverlapShare = 0.7;

}  // namespace earmark
