#include "search/propose.h"

#include "hear/tuning.h"

namespace earmark {
namespace {

constexpr Budget kSparseBudget{1'200, 300'000, kMostVersions};
/// A clean clip needs few keys, and each costs a page of the index.
constexpr size_t kSparsePairs = 64;
constexpr size_t kSparseProposals = 8;
/// Past those, a proposal with this share of the best one's votes may be a version of it.
constexpr float kVersionsVotes = 0.25F;
/// Fewer votes than about four keys' are chance.
constexpr float kLeastVersionsVotes = 32;

constexpr size_t kDenseLookups = 80'000;
constexpr size_t kDenseProposals = 300;
/// As many for a short clip, which needs every chance, as for a long one.
constexpr size_t kDensePairs = 20'000;

/// Among so many scalings, fewer votes than about three keys' are never worth verifying.
constexpr uint32_t kThreeKeys = 17;

/// A poll's records for each scaling. Buried sound needs many keys, and can be found only near its own speed.
/// Clear sound needs few, so it can afford them under many more scalings. In all, both cost about the same.
size_t records_for(double clarity, double if_buried, double if_clear) {
  return static_cast<size_t>(std::lerp(if_buried, if_clear, clarity));
}

std::span<const ClipPair> first(std::span<const ClipPair> pairs, size_t count) {
  return pairs.first(std::min(pairs.size(), count));
}

/// Parts each poll in two, and moves budget to the third of its pitches that would put the song in tune.
std::vector<Poll> favouring(const Tuning& tuning, std::span<const Poll> polls) {
  // The rest keep some, for songs that are out of tune.
  constexpr double kMostMoved = 0.6;
  constexpr double kSureTuning = 0.4;
  const double moved = kMostMoved * std::min(tuning.sureness() / kSureTuning, 1.0);
  std::vector<Poll> parts;
  for (const Poll& poll : polls) {
    for (const bool fits : {true, false}) {
      Poll& part = parts.emplace_back(poll);
      std::erase_if(part.scalings, [&](const Scaling& each) { return tuning.fits(each.pitch) != fits; });
      const double share = fits ? 1 + 2 * moved : 1 - moved;
      const auto scale = [](size_t& count, double factor) {
        count = static_cast<size_t>(std::ceil(static_cast<double>(count) * factor));
      };
      scale(part.budget.lookups, share);
      scale(part.budget.records, share);
      scale(part.kept, share * static_cast<double>(part.scalings.size()) /
                           static_cast<double>(std::max<size_t>(poll.scalings.size(), 1)));
    }
  }
  return parts;
}

/// The scalings up to `reach` from 1, from the few that are common to the many that are rare.
struct Tiers {
  explicit Tiers(double reach) : Tiers(std::min(reach, kNearChange), reach) {}
  Tiers(double near, double reach)
      : near_speeds(speeds(0, near)),
        near_alone(tempos_and_pitches(0, near)),
        wide(speeds(near, reach)),
        near_free(free_scalings(0, near, kNearTempoStep)),
        wide_free(free_scalings(near, reach, kFarTempoStep)) {
    std::ranges::copy(tempos_and_pitches(near, reach), std::back_inserter(wide));
  }

  std::vector<Scaling> near_speeds;
  std::vector<Scaling> near_alone;
  std::vector<Scaling> wide;
  std::vector<Scaling> near_free;
  std::vector<Scaling> wide_free;
};

}  // namespace

std::vector<Proposal> Proposer::glance(const Hearing& plain) {
  constexpr double kLeastHours = 500;
  if (corpus_.hours() < kLeastHours || wanted_ > 1) return {};
  return own_keys(plain, kSparsePairs, {64, 20'000, kMostVersions, kThreeKeys});
}

std::vector<Proposal> Proposer::sparse(const Hearing& plain) {
  return wanted_ == 1 ? own_keys(plain, kSparsePairs, kSparseBudget) : every_own_key(plain);
}

std::vector<Proposal> Proposer::every_own_key(const Hearing& plain) {
  return own_keys(plain, SIZE_MAX, kSparseBudget);
}

std::vector<Proposal> Proposer::own_keys(const Hearing& plain, size_t pairs, const Budget& budget) {
  pairs_ = sparse_pairs(plain.own_peaks, corpus_.settings().fan_out);
  std::vector<Proposal> proposals =
      vote({Poll{{Scaling()}, first(pairs_, pairs), budget, 2 * kMostVersions}});
  size_t kept = std::min(proposals.size(), std::max(kSparseProposals, 4 * wanted_));
  while (kept < proposals.size() &&
         proposals[kept].votes >= std::max(kVersionsVotes * proposals[0].votes, kLeastVersionsVotes))
    ++kept;
  proposals.resize(kept);
  return proposals;
}

std::vector<Proposal> Proposer::own_keys_rescaled(const Sound& sound, double reach) {
  constexpr size_t kMostPairs = 160;
  constexpr size_t kRecordsAPair = 400;
  std::vector<ClipPair> pairs(pairs_.begin(), pairs_.begin() + std::ssize(first(pairs_, kMostPairs)));
  place_within_bins(pairs, sound);
  const auto poll = [&](std::vector<Scaling> scalings, size_t count) {
    for (Scaling& each : scalings) each.lenient = false;
    return Poll{std::move(scalings),
                first(pairs, count),
                {2 * count, kRecordsAPair * count, 1, kThreeKeys},
                for_this_library(kSparseProposals)};
  };
  const Tiers tiers(reach);
  return vote({poll(tiers.near_speeds, kMostPairs), poll(tiers.near_alone, 80), poll(tiers.wide, 50),
               poll(tiers.near_free, 30), poll(tiers.wide_free, 20)});
}

std::vector<Proposal> Proposer::dense(const Hearing& close) {
  pairs_ = dense_pairs(close.summits, kDensePairs);
  const Budget budget{kDenseLookups, records_for(close.clarity(), 21e6, 5e6),
                      for_this_library(kDenseProposals)};
  return vote({Poll{{Scaling()}, pairs_, budget, budget.proposals}});
}

std::vector<Proposal> Proposer::rescaled(const Hearing& close, const Sound& sound, double reach) {
  std::vector<ClipPair> strong = strong_pairs(close.claims, 700);
  // In clean sound the clip's own peaks are the surer guide.
  std::vector<ClipPair> few = in_turn(strong, sparse_pairs(close.own_peaks, corpus_.settings().fan_out), 250);
  place_within_bins(strong, sound);
  place_within_bins(few, sound);
  const Tiers tiers(reach);
  const double clarity = close.clarity();
  // The more scalings a poll has, the fewer keys each can have, and so the clearer the sound must be.
  std::vector<Poll> polls{
      {tiers.near_speeds, strong, {1'400, records_for(clarity, 400e3, 200e3), 4, kThreeKeys}, 120},
      {tiers.near_alone, few, {500, 110'000, 2, kThreeKeys}, 60},
      {tiers.wide, first(few, 150), {300, records_for(clarity, 15e3, 85e3), 1, kThreeKeys}, 50},
      {tiers.near_free, first(few, 80), {160, records_for(clarity, 8e3, 48e3), 1, kThreeKeys}, 40},
      {tiers.wide_free, first(few, 50), {100, records_for(clarity, 3e3, 12e3), 1, kThreeKeys}, 40},
  };
  for (Poll& poll : polls) poll.kept = for_this_library(poll.kept);
  return vote(favouring(Tuning(close.claims, sound), polls));
}

std::vector<Proposal> Proposer::vote(std::vector<Poll> polls) {
  std::erase_if(polls, [](const Poll& poll) { return poll.scalings.empty(); });
  std::vector<Proposal> all;
  for (const std::vector<Proposal>& some : corpus_.vote(polls))
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

/// More songs put more chance matches ahead of the right one, so more proposals are verified.
size_t Proposer::for_this_library(size_t proposals) const {
  return static_cast<size_t>(static_cast<double>(proposals) *
                             std::clamp(std::sqrt(corpus_.hours() / 6), 1.0, 8.0));
}

}  // namespace earmark
