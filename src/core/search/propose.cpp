#include "core/search/propose.h"

namespace earmark {
namespace {

size_t records_for(double clarity, RecordBudget records) {
  return static_cast<size_t>(records.buried * std::pow(records.clear / records.buried, clarity));
}

std::span<const ClipLandmark> first(std::span<const ClipLandmark> landmarks, size_t count) {
  return landmarks.first(std::min(landmarks.size(), count));
}

/// Parts each batch in two, and moves budget to the song's own pitch and the third of the others that would
/// put it in tune.
std::vector<QueryBatch> favouring(const Tuning& tuning, std::span<const QueryBatch> batches) {
  const double moved = kMostMovedInTune * std::min(tuning.sureness() / kInTune, 1.0);
  std::vector<QueryBatch> parts;
  for (const QueryBatch& batch : batches) {
    for (const bool fits : {true, false}) {
      QueryBatch& part = parts.emplace_back(batch);
      std::erase_if(part.scalings, [&](const Scaling& each) {
        return (each.pitch == 1 || tuning.fits(each.pitch)) != fits;
      });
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

std::vector<Proposal> Proposer::own_triplets(const Peaks& own_peaks, const Sound& sound, Reach reach) {
  Budget budget = kOwnTripletBudget;
  budget.proposals = for_this_library(budget.proposals);
  return corpus_.vote_triplets(
      {corners_of(as_likely_peaks(own_peaks), own_peaks, corpus_.settings().density, sound), sound.frames(),
       reach, budget});
}

std::vector<Proposal> Proposer::dense(const Analysis& analysis) {
  landmarks_ = dense_landmarks(most_salient(analysis.points, lightened(analysis.points.size(), kLightPoints)),
                               lightened(kDenseLandmarks, kLightDenseLandmarks));
  const Budget budget{kDenseLookups, records_for(analysis.clarity(), kDenseRecords),
                      lightened(for_this_library(kDenseProposals), kLightDenseProposals),
                      light_ ? kTwoKeys : 1};
  return vote({QueryBatch{{Scaling()}, landmarks_, budget, budget.proposals}});
}

std::vector<Proposal> Proposer::rescaled(const Analysis& analysis, const Sound& sound, Reach reach) {
  const auto kept = [&](size_t usual) {
    return lightened(std::min(for_this_library(usual), kMostRescaledGrowth * usual), kLightRescaledProposals);
  };
  std::vector<Proposal> proposals = corpus_.vote_triplets(
      {corners_of(analysis.likely_peaks, analysis.own_peaks, corpus_.settings().density, sound),
       sound.frames(),
       reach,
       {lightened(kTripletLookups, kLightTriplets), records_for(analysis.clarity(), kTripletRecords),
        kept(kTripletProposals)}});
  if (analysis.sure_peaks() < kSurePeaksADecade * std::log10(corpus_.hours() / kSmallLibraryHours))
    return proposals;

  std::vector<ClipLandmark> strong =
      strong_landmarks(analysis.likely_peaks, lightened(kNearTier.landmarks, kLightPoints));
  place_within_bins(strong, sound);
  const auto batch = [&](const Tier& tier, std::vector<Scaling> scalings) {
    return QueryBatch{std::move(scalings),
                      first(strong, tier.landmarks),
                      {2 * tier.landmarks, tier.records, tier.proposals, kThreeKeys},
                      kept(tier.kept)};
  };
  std::vector<Scaling> near = speeds(0, kNearChange, reach);
  std::ranges::copy(tempos(0, kNearChange, reach), std::back_inserter(near));
  std::vector<QueryBatch> batches{batch(kNearTier, std::move(near))};
  if (!light_) batches.push_back(batch(kWideTier, speeds(kNearChange, kWideChange, reach)));
  std::ranges::copy(vote(favouring(Tuning(analysis.likely_peaks, sound), batches)),
                    std::back_inserter(proposals));
  return proposals;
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
