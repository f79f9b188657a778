#include "search/propose.h"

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

}  // namespace

std::vector<Proposal> Proposer::sparse(const Hearing& plain) {
  pairs_ = sparse_pairs(plain.own_peaks, corpus_.settings().fan_out);
  std::vector<Proposal> proposals = vote(std::array{Poll{
      {Scaling()}, wanted_ == 1 ? first(pairs_, kSparsePairs) : pairs_, kSparseBudget, 2 * kMostVersions}});
  size_t kept = std::min(proposals.size(), std::max(kSparseProposals, 4 * wanted_));
  while (kept < proposals.size() &&
         proposals[kept].votes >= std::max(kVersionsVotes * proposals[0].votes, kLeastVersionsVotes))
    ++kept;
  proposals.resize(kept);
  return proposals;
}

std::vector<Proposal> Proposer::dense(const Hearing& close) {
  pairs_ = dense_pairs(close.summits, kDensePairs);
  const Budget budget{kDenseLookups, records_for(close.clarity(), 20e6, 6e6),
                      for_this_library(kDenseProposals)};
  return vote(std::array{Poll{{Scaling()}, pairs_, budget, budget.proposals}});
}

std::vector<Proposal> Proposer::rescaled(const Hearing& close, double reach) {
  const double near = std::min(reach, kNearChange);
  const std::vector<ClipPair> strong = strong_pairs(close.claims, 700);
  // In clean sound the clip's own peaks are the surer guide.
  const std::vector<ClipPair> few =
      in_turn(strong, sparse_pairs(close.own_peaks, corpus_.settings().fan_out), close.salience, 250);
  std::vector<Scaling> wide = speeds(near, reach);
  std::ranges::copy(tempos_and_pitches(near, reach), std::back_inserter(wide));
  const double clarity = close.clarity();
  // The more scalings a poll has, the fewer keys each can have, and so the clearer the sound must be.
  std::vector<Poll> polls{
      {speeds(0, near), strong, {1'400, records_for(clarity, 500e3, 130e3), 4, kThreeKeys}, 120},
      {tempos_and_pitches(0, near), few, {500, 80'000, 2, kThreeKeys}, 60},
      {wide, first(few, 150), {300, records_for(clarity, 8e3, 80e3), 1, kThreeKeys}, 50},
      {free_scalings(0, near, kNearTempoStep),
       first(few, 80),
       {160, records_for(clarity, 5e3, 45e3), 1, kThreeKeys},
       40},
      {free_scalings(near, reach, kFarTempoStep),
       first(few, 50),
       {100, records_for(clarity, 3e3, 8e3), 1, kThreeKeys},
       40},
  };
  std::erase_if(polls, [](const Poll& poll) { return poll.scalings.empty(); });
  for (Poll& poll : polls) poll.kept = for_this_library(poll.kept);
  return vote(polls);
}

std::vector<Proposal> Proposer::vote(std::span<const Poll> polls) {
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
