#include "core/search/propose.h"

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
/// With less backing than this, the own peaks hint at nothing, so they need not be laid out for verifying.
constexpr float kLeastHintVotes = 28;

constexpr size_t kDenseLookups = 80'000;
constexpr size_t kDenseProposals = 300;
/// As many for a short clip, which needs every chance, as for a long one.
constexpr size_t kDensePairs = 20'000;

/// Among so many scalings, fewer votes than about three keys' are never worth verifying.
constexpr uint32_t kThreeKeys = 17;
/// Nor, in a light search, are fewer than about two.
constexpr uint32_t kTwoKeys = 15;
/// Nor are fewer than about four, among all of a stream's own keys.
constexpr uint32_t kFourKeys = 22;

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
  const double moved = kMostMoved * std::min(tuning.sureness() / Tuning::kSure, 1.0);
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

  /// Leaves out the free scalings that would not put a plainly tuned song in tune.
  void keep_free_ones_in(const Tuning& tuning) {
    if (tuning.sureness() < Tuning::kSure) return;
    for (std::vector<Scaling>* const tier : {&near_free, &wide_free})
      std::erase_if(*tier, [&](const Scaling& each) { return !tuning.fits(each.pitch); });
  }

  /// Clear sound needs no leniency, and only clear sound can be found under the rare scalings by few keys.
  void lighten(double clarity) {
    constexpr double kFairlyClear = 0.8;
    if (clarity < kFairlyClear) wide = near_free = wide_free = {};
    for (std::vector<Scaling>* const tier : {&near_speeds, &near_alone, &wide}) {
      for (Scaling& each : *tier) each.lenient = clarity < 1;
    }
  }

  std::vector<Scaling> near_speeds;
  std::vector<Scaling> near_alone;
  std::vector<Scaling> wide;
  std::vector<Scaling> near_free;
  std::vector<Scaling> wide_free;
};

}  // namespace

std::vector<Proposal> Proposer::glance(const Peaks& own_peaks) {
  constexpr double kLeastHours = 500;
  if (corpus_.hours() < kLeastHours || wanted_ > 1) return {};
  return own_keys(own_peaks, kSparsePairs, {64, 20'000, kMostVersions, kThreeKeys});
}

std::vector<Proposal> Proposer::sparse(const Peaks& own_peaks) {
  return wanted_ == 1 ? own_keys(own_peaks, kSparsePairs, kSparseBudget)
                      : own_keys(own_peaks, SIZE_MAX, kSparseBudget);
}

std::vector<Proposal> Proposer::every_own_key(const Peaks& own_peaks) {
  Budget budget = kSparseBudget;
  budget.least_votes = kFourKeys;
  std::vector<Proposal> proposals = own_keys(own_peaks, SIZE_MAX, budget);
  std::erase_if(proposals, [](const Proposal& each) { return each.votes < kLeastHintVotes; });
  return proposals;
}

std::vector<Proposal> Proposer::own_keys(const Peaks& own_peaks, size_t pairs, const Budget& budget) {
  pairs_ = sparse_pairs(own_peaks, corpus_.settings().fan_out);
  std::vector<Proposal> proposals =
      vote({Poll{{Scaling()}, first(pairs_, pairs), budget, 2 * kMostVersions}});
  size_t kept = std::min(proposals.size(), std::max(kSparseProposals, 4 * wanted_));
  while (kept < proposals.size() &&
         proposals[kept].votes >= std::max(kVersionsVotes * proposals[0].votes, kLeastVersionsVotes))
    ++kept;
  proposals.resize(kept);
  return proposals;
}

std::vector<Proposal> Proposer::own_keys_rescaled(const Sound& sound, const Tuning& tuning, double reach) {
  constexpr size_t kMostPairs = 100;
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
  Tiers tiers(reach);
  tiers.keep_free_ones_in(tuning);
  return vote({poll(tiers.near_speeds, kMostPairs), poll(tiers.near_alone, 60), poll(tiers.wide, 36),
               poll(tiers.near_free, 30), poll(tiers.wide_free, 20)});
}

std::vector<Proposal> Proposer::dense(const Hearing& close) {
  pairs_ = dense_pairs(best_summits(close.summits, lightened(close.summits.size(), 0.4)),
                       lightened(kDensePairs, 0.1));
  const Budget budget{kDenseLookups, records_for(close.clarity(), 21e6, 5e6),
                      lightened(for_this_library(kDenseProposals), 0.06), light_ ? kTwoKeys : 1};
  return vote({Poll{{Scaling()}, pairs_, budget, budget.proposals}});
}

std::vector<Proposal> Proposer::rescaled(const Hearing& close, const Sound& sound, double reach) {
  std::vector<ClipPair> strong = strong_pairs(close.claims, lightened(700, 0.4));
  // In clean sound the clip's own peaks are the surer guide.
  std::vector<ClipPair> few =
      in_turn(strong, sparse_pairs(close.own_peaks, corpus_.settings().fan_out), lightened(250, 0.4));
  place_within_bins(strong, sound);
  place_within_bins(few, sound);
  Tiers tiers(reach);
  const double clarity = close.clarity();
  const Tuning tuning(close.claims, sound);
  if (light_) tiers.keep_free_ones_in(tuning);
  if (light_) tiers.lighten(clarity);
  const auto fewer = [&](size_t count) { return first(few, lightened(count, 0.25)); };
  // The more scalings a poll has, the fewer keys each can have, and so the clearer the sound must be.
  std::vector<Poll> polls{
      {tiers.near_speeds, strong, {1'400, records_for(clarity, 400e3, 200e3), 4, kThreeKeys}, 120},
      {tiers.near_alone, few, {600, 150'000, 2, kThreeKeys}, 60},
      {tiers.wide, fewer(150), {300, records_for(clarity, 15e3, 85e3), 1, kThreeKeys}, 50},
      {tiers.near_free, fewer(80), {160, records_for(clarity, 8e3, 48e3), 1, kThreeKeys}, 40},
      {tiers.wide_free, fewer(50), {100, records_for(clarity, 3e3, 12e3), 1, kThreeKeys}, 40},
  };
  // Sweeping the best songs finds more than verifying further proposals would.
  constexpr size_t kMostGrowth = 4;
  for (Poll& poll : polls)
    poll.kept = lightened(std::min(for_this_library(poll.kept), kMostGrowth * poll.kept), 0.1);
  return vote(favouring(tuning, polls));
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

/// More songs also need more keys, so a light search grows towards a whole one.
size_t Proposer::lightened(size_t count, double least_share) const {
  if (!light_) return count;
  return std::min(count, for_this_library(static_cast<size_t>(least_share * static_cast<double>(count))));
}

}  // namespace earmark
