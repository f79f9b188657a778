#include "match/search.h"

#include "fingerprint/peak_picker.h"
#include "hear/salience.h"
#include "match/trail.h"
#include "search/matching_keys.h"

namespace earmark {
namespace {

constexpr Budget kSparseBudget{1'200, 300'000, 8};
constexpr Budget kDenseBudget{80'000, 20'000'000, 150};
constexpr Budget kRescaledBudget{1'200, 250'000, 3};
/// A clean clip needs few keys, and each costs a page of the index.
constexpr size_t kSparsePairs = 64;
constexpr double kDensePairsPerSecond = 2000;
/// A short clip needs every chance, and costs little.
constexpr double kLeastDensePairs = 10'000;
constexpr size_t kRescaledPairs = 600;
constexpr size_t kRescaledProposals = 200;

// Half a step moves a high peak by less than a bin, and a clip's end by about a cell.
constexpr double kPitchStep = 0.004;
constexpr double kTempoStep = 0.015;

constexpr size_t kRefined = 3;
constexpr size_t kField = 5;

/// The contrast is a rough witness, so it ends a search only if the plain figures agree with its model.
bool is_sure(const Candidate& best, Effort effort) {
  constexpr float kLeastSparseKeys = 20;
  const bool plain = best.evidence.keys >= kLeastSparseKeys && best.evidence.z >= 2 * best.evidence.rival;
  return best.log_odds >= kSure && (effort != Effort::sparse || plain);
}

}  // namespace

Search::Search(Index& index, Voter& voter, std::span<const Spectrum> spectra, const SearchOptions& options)
    : index_(index),
      voter_(voter),
      spectra_(spectra),
      options_(options),
      frames_(static_cast<Frames>(spectra.size())) {}

Search::Search(Index& index, Voter& voter, std::span<const Spectrum> spectra, std::vector<Row> salience,
               const SearchOptions& options)
    : Search(index, voter, spectra, options) {
  salience_ = std::move(salience);
}

std::vector<Candidate> Search::run(Effort most) {
  if (options_.counts_only) return attempt(Effort::counts);
  if (options_.exact_speed) most = std::min(most, Effort::dense);
  std::vector<Candidate> candidates;
  for (const Effort effort : {Effort::sparse, Effort::dense, Effort::rescaled}) {
    if (effort == Effort::sparse && !salience_.empty()) continue;  // the dearest step is already paid for
    candidates = attempt(effort);
    if (!candidates.empty() && effort != Effort::sparse) narrow(candidates);
    if (effort == most || (!candidates.empty() && is_sure(candidates.front(), effort))) break;
  }
  return candidates;
}

/// A song that fills only part of the window, between other music, is denied by the rest of it. So a
/// strong but unsure candidate is searched again where it is heard.
void Search::narrow(std::vector<Candidate>& candidates) {
  constexpr float kLeastKeys = 30;
  constexpr double kToll = 5;  // for having picked the best part
  const Candidate& best = candidates.front();
  if (best.log_odds >= kSure - kToll || best.evidence.keys < kLeastKeys) return;
  Trail trail;
  trail.write(0, salience_);
  const Peaks peaks = peaks_around(best.alignment);
  const Span heard = trail.extent({peaks, best.alignment}, trail.span());
  if (heard.length() < to_frames(1.5) || heard.length() > frames_ * 4 / 5) return;

  // Salience depends on the whole window, so the part gets its own.
  Search part(index_, voter_,
              spectra_.subspan(static_cast<size_t>(heard.begin), static_cast<size_t>(heard.length())),
              options_);
  const auto begin = static_cast<double>(heard.begin);
  part.fits_.push_back({best.alignment.advanced(begin), 0});
  std::vector<Candidate> found = part.attempt(Effort::dense);
  for (Candidate& candidate : found) {
    candidate.alignment = candidate.alignment.advanced(-begin);
    candidate.log_odds -= kToll;
  }
  if (found.front().log_odds > best.log_odds) candidates = std::move(found);
}

std::vector<Candidate> Search::attempt(Effort effort) {
  prepare(effort);
  verify_all(propose(effort), effort);
  std::vector<Candidate> candidates;
  for (const Fit& fit : std::span(fits_).first(std::min(fits_.size(), options_.top))) {
    Candidate candidate = judge(fit, effort);
    // The order is the verifier's, and confidence must not contradict it.
    if (!candidates.empty()) candidate.log_odds = std::min(candidate.log_odds, candidates.back().log_odds);
    // Two different recordings cannot both be the song.
    if (!candidates.empty() && candidate.evidence.rival >= fit.merit()) {
      candidate.log_odds = std::min(candidate.log_odds, -candidates.front().log_odds);
    }
    candidates.push_back(candidate);
  }
  return candidates;
}

const std::vector<Row>& Search::salience_rows() {
  if (salience_.empty()) salience_ = salience(spectra_);
  return salience_;
}

void Search::prepare(Effort effort) {
  if (effort == Effort::sparse) {
    pairs_ = sparse_pairs(peaks_of(spectra_, index_.settings().density), index_.settings().fan_out);
    surface_.emplace(contrast(spectra_));
  } else if (effort != Effort::rescaled) {
    const double count = std::max(kDensePairsPerSecond * to_seconds(frames_), kLeastDensePairs);
    pairs_ = dense_pairs(salience_rows(), static_cast<size_t>(count));
    surface_.emplace(salience_rows());
  }
}

/// More songs put more chance matches ahead of the right one, so more proposals are verified.
size_t Search::for_this_library(size_t proposals) const {
  return static_cast<size_t>(static_cast<double>(proposals) *
                             std::clamp(std::sqrt(index_.hours() / 6), 1.0, 8.0));
}

std::vector<Proposal> Search::propose(Effort effort) {
  if (effort == Effort::rescaled) return propose_rescaled();
  Budget budget = effort == Effort::sparse ? kSparseBudget : kDenseBudget;
  if (effort == Effort::dense) budget.proposals = for_this_library(budget.proposals);
  budget.proposals = std::max(budget.proposals, 4 * options_.top);
  // A few keys find the song, but listing its other copies takes them all.
  const bool few = effort == Effort::sparse && options_.top == 1;
  const size_t count = few ? std::min(pairs_.size(), kSparsePairs) : pairs_.size();
  std::vector<Proposal> proposals =
      voter_.vote(std::span(pairs_).first(count), std::array{Scaling()}, budget);
  if (few) proposals.resize(std::min(proposals.size(), budget.proposals));
  for (const Fit& earlier : std::exchange(fits_, {})) proposals.push_back({earlier.alignment, 0});
  return proposals;
}

std::vector<Proposal> Search::propose_rescaled() {
  std::vector<Scaling> scalings;
  for (const int sign : {-1, 1}) {
    for (int step = 1; step * kPitchStep <= kMostChange; ++step) {
      const double factor = 1 + sign * step * kPitchStep;
      scalings.push_back({factor, factor});
      if (step * kPitchStep > kTempoStep / 2) scalings.push_back({1, factor});
    }
    for (int step = 1; step * kTempoStep <= kMostChange; ++step)
      scalings.push_back({1 + sign * step * kTempoStep, 1});
  }
  const auto strongest = std::span(pairs_).first(std::min(pairs_.size(), kRescaledPairs));
  std::vector<Proposal> proposals = voter_.vote(strongest, scalings, kRescaledBudget);
  proposals.resize(std::min(proposals.size(), for_this_library(kRescaledProposals)));
  return proposals;
}

void Search::verify_all(std::span<const Proposal> proposals, Effort effort) {
  for (const Proposal& proposal : proposals) {
    const Alignment& guess = proposal.alignment;
    if (options_.left_out && options_.left_out(guess.song)) continue;
    if (effort != Effort::counts) {
      fits_.push_back(verify(*surface_, peaks_around(guess), guess));
    } else if (fits_.size() < 4 * kField + options_.top) {
      fits_.push_back({guess, count_keys(guess)});
    }
  }
  keep_best_of_each_song();
  if (effort == Effort::counts || options_.exact_speed) return;
  for (size_t i = 0; i < std::min(fits_.size(), kRefined); ++i) {
    if (i > 0 && fits_[i].z < fits_[0].z / 2) break;
    fits_[i] = refine(*surface_, peaks_around(fits_[i].alignment), fits_[i]);
  }
  keep_best_of_each_song();
}

void Search::keep_best_of_each_song() {
  std::ranges::stable_sort(fits_, std::greater(), &Fit::merit);
  hashing::ChainedSet<uint64_t> seen;
  std::erase_if(fits_,
                [&](const Fit& fit) { return !seen.insert(static_cast<uint64_t>(fit.alignment.song)); });
}

/// With room for the alignment to be refined.
Peaks Search::peaks_around(const Alignment& alignment) {
  const Frames room = kMostDelta + frames_ / 4;
  return index_.peaks(alignment.song, static_cast<Frames>(alignment.offset) - room,
                      static_cast<Frames>(alignment.song_time(frames_)) + room);
}

float Search::count_keys(const Alignment& alignment) {
  return static_cast<float>(
      agreeing_keys(pairs_, frames_, peaks_around(alignment), index_.settings().fan_out, alignment).size());
}

Candidate Search::judge(const Fit& fit, Effort effort) {
  const Peaks peaks = peaks_around(fit.alignment);
  Evidence evidence;
  evidence.z = fit.z;
  evidence.keys = effort == Effort::counts ? fit.z : count_keys(fit.alignment);
  evidence.seconds = static_cast<float>(to_seconds(frames_));
  evidence.library_hours = static_cast<float>(index_.hours());
  if (effort != Effort::counts) examine(*surface_, peaks, fit, evidence);

  std::vector<float> others;
  for (auto other = fits_.begin(); other != fits_.end() && others.size() < kField; ++other) {
    const SongId song = other->alignment.song;
    if (song == fit.alignment.song) continue;
    if (!same_recording(frames_, peaks, fit.alignment, peaks_around(other->alignment), other->alignment)) {
      others.push_back(other->merit());
    }
  }
  // A library of a few songs has too few rivals, and what chance usually gives stands in for them.
  constexpr float kUsualChance = 3.5F;
  others.resize(kField, kUsualChance);
  evidence.rival = std::max(others.front(), kUsualChance);
  for (const float z : std::span(others).subspan(1))
    evidence.field += std::max(z, kUsualChance) / (kField - 1);
  return {fit.alignment, evidence, log_odds(evidence, effort)};
}

}  // namespace earmark
