#include "core/search/propose.h"

namespace earmark {
namespace {

size_t records_for(double clarity, Records records) {
  return static_cast<size_t>(std::lerp(records.buried, records.clear, clarity));
}

std::span<const ClipLandmark> first(std::span<const ClipLandmark> landmarks, size_t count) {
  return landmarks.first(std::min(landmarks.size(), count));
}

/// Parts each batch in two, and moves budget to the third of its pitches that would put the song in tune.
std::vector<QueryBatch> favouring(const Tuning& tuning, std::span<const QueryBatch> batches) {
  const double moved = kMostMovedInTune * std::min(tuning.sureness() / kInTune, 1.0);
  std::vector<QueryBatch> parts;
  for (const QueryBatch& batch : batches) {
    for (const bool fits : {true, false}) {
      QueryBatch& part = parts.emplace_back(batch);
      std::erase_if(part.scalings, [&](const Scaling& each) { return tuning.fits(each.pitch) != fits; });
      const double share = fits ? 1 + 2 * moved : 1 - moved;
      const auto scale = [](size_t& count, double factor) {
        count = static_cast<size_t>(std::ceil(static_cast<double>(count) * factor));
      };
      scale(part.budget.lookups, share);
      scale(part.budget.records, share);
      scale(part.kept, share * static_cast<double>(part.scalings.size()) /
                           static_cast<double>(std::max<size_t>(batch.scalings.size(), 1)));
    }
  }
  return parts;
}

/// The scalings of each of kTiers.
using Tiers = std::array<std::vector<Scaling>, kTiers.size()>;
constexpr size_t kFirstRareTier = 2;
constexpr size_t kFirstFreeTier = 3;

Tiers tiers_within(double reach) {
  const double near = std::min(reach, kNearChange);
  std::vector<Scaling> wide = speeds(near, reach);
  std::ranges::copy(tempos_and_pitches(near, reach), std::back_inserter(wide));
  return {speeds(0, near), tempos_and_pitches(0, near), std::move(wide),
          free_scalings(0, near, kNearTempoStep), free_scalings(near, reach, kFarTempoStep)};
}

/// For few keys. Clear sound needs no leniency, and a plainly tuned song no free scaling that puts it out of
/// tune.
Tiers light_tiers_within(double reach, const Tuning& tuning, double clarity) {
  Tiers tiers = tiers_within(reach);
  for (size_t i = 0; i < tiers.size(); ++i) {
    if (i >= kFirstRareTier && clarity < kFairlyClear) tiers[i].clear();
    if (i >= kFirstFreeTier && tuning.sureness() >= kInTune)
      std::erase_if(tiers[i], [&](const Scaling& each) { return !tuning.fits(each.pitch); });
    for (Scaling& each : tiers[i]) each.lenient &= clarity < 1;
  }
  return tiers;
}

}  // namespace

std::vector<Proposal> Proposer::quick(const Peaks& own_peaks) {
  if (corpus_.hours() < kHoursForQuickSearch || wanted_ > 1) return {};
  return own_keys(own_peaks, kSparseLandmarks, kQuickBudget);
}

std::vector<Proposal> Proposer::sparse(const Peaks& own_peaks) {
  return own_keys(own_peaks, wanted_ == 1 ? kSparseLandmarks : SIZE_MAX, kSparseBudget);
}

std::vector<Proposal> Proposer::every_own_key(const Peaks& own_peaks) {
  Budget budget = kSparseBudget;
  budget.least_votes = kFourKeys;
  std::vector<Proposal> proposals = own_keys(own_peaks, SIZE_MAX, budget);
  std::erase_if(proposals, [](const Proposal& each) { return each.votes < kLeastHintVotes; });
  return proposals;
}

std::vector<Proposal> Proposer::own_keys(const Peaks& own_peaks, size_t landmarks, const Budget& budget) {
  landmarks_ = sparse_landmarks(own_peaks, corpus_.settings().fan_out);
  std::vector<Proposal> proposals =
      vote({QueryBatch{{Scaling()}, first(landmarks_, landmarks), budget, 2 * kMostVersions}});
  size_t kept = std::min(proposals.size(), std::max(kSparseProposals, 4 * wanted_));
  while (kept < proposals.size() &&
         proposals[kept].votes >= std::max(kVersionsVotes * proposals[0].votes, kLeastVersionsVotes))
    ++kept;
  proposals.resize(kept);
  return proposals;
}

std::vector<Proposal> Proposer::own_keys_rescaled(const Sound& sound, const Tuning& tuning, double reach) {
  std::vector<ClipLandmark> landmarks(
      landmarks_.begin(), landmarks_.begin() + std::ssize(first(landmarks_, kTiers[0].own_landmarks)));
  place_within_bins(landmarks, sound);
  Tiers tiers = light_tiers_within(reach, tuning, 1);
  std::vector<QueryBatch> batches;
  for (size_t i = 0; i < tiers.size(); ++i) {
    const size_t count = kTiers[i].own_landmarks;
    batches.push_back({std::move(tiers[i]),
                       first(landmarks, count),
                       {2 * count, kRecordsAnOwnLandmark * count, 1, kThreeKeys},
                       for_this_library(kSparseProposals)});
  }
  return vote(std::move(batches));
}

std::vector<Proposal> Proposer::dense(const Analysis& analysis) {
  landmarks_ = dense_landmarks(most_salient(analysis.points, lightened(analysis.points.size(), kLightPoints)),
                               lightened(kDenseLandmarks, kLightDenseLandmarks));
  const Budget budget{kDenseLookups, records_for(analysis.clarity(), kDenseRecords),
                      lightened(for_this_library(kDenseProposals), kLightDenseProposals),
                      light_ ? kTwoKeys : 1};
  return vote({QueryBatch{{Scaling()}, landmarks_, budget, budget.proposals}});
}

std::vector<Proposal> Proposer::rescaled(const Analysis& analysis, const Sound& sound, double reach) {
  std::vector<ClipLandmark> strong =
      strong_landmarks(analysis.likely_peaks, lightened(kTiers[0].landmarks, kLightPoints));
  // In clean sound the clip's own peaks are the surer guide.
  std::vector<ClipLandmark> few =
      in_turn(strong, sparse_landmarks(analysis.own_peaks, corpus_.settings().fan_out),
              lightened(kTiers[1].landmarks, kLightPoints));
  place_within_bins(strong, sound);
  place_within_bins(few, sound);

  const double clarity = analysis.clarity();
  const Tuning tuning(analysis.likely_peaks, sound);
  Tiers tiers = light_ ? light_tiers_within(reach, tuning, clarity) : tiers_within(reach);
  std::vector<QueryBatch> batches;
  for (size_t i = 0; i < tiers.size(); ++i) {
    const Tier& tier = kTiers[i];
    const size_t count = i < kFirstRareTier ? tier.landmarks : lightened(tier.landmarks, kLightRareLandmarks);
    const size_t kept = std::min(for_this_library(tier.kept), kMostRescaledGrowth * tier.kept);
    batches.push_back({std::move(tiers[i]),
                       first(i == 0 ? strong : few, count),
                       {tier.lookups, records_for(clarity, tier.records), tier.proposals, kThreeKeys},
                       lightened(kept, kLightRescaledProposals)});
  }
  return vote(favouring(tuning, batches));
}

std::vector<Proposal> Proposer::vote(std::vector<QueryBatch> batches) {
  std::erase_if(batches, [](const QueryBatch& batch) { return batch.scalings.empty(); });
  std::vector<Proposal> all;
  for (const std::vector<Proposal>& some : corpus_.vote(batches))
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

size_t Proposer::for_this_library(size_t count) const {
  return static_cast<size_t>(static_cast<double>(count) *
                             std::clamp(std::sqrt(corpus_.hours() / kSmallLibraryHours), 1.0, kMostGrowth));
}

/// More songs also need more keys, so a light search grows towards a whole one.
size_t Proposer::lightened(size_t count, double least_share) const {
  if (!light_) return count;
  return std::min(count, for_this_library(static_cast<size_t>(least_share * static_cast<double>(count))));
}

}  // namespace earmark
