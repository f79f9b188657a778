#include "core/match/matcher.h"

#include <numeric>

#include "core/fingerprint/likeness.h"
#include "core/fingerprint/peak_picker.h"
#include "core/hashing/chained_table.h"
#include "core/judge/refine.h"
#include "core/judge/versions.h"
#include "core/salience/network.h"
#include "core/salience/tuning.h"
#include "core/search/matching_keys.h"
#include "core/search/offset_search.h"

namespace earmark {
namespace {

constexpr Frames kBlockFrames = kBlockCells * kCellFrames;

void keep_best_of_each_song(std::vector<Fit>& fits) {
  std::ranges::stable_sort(fits, std::greater(), &Fit::penalised_z);
  hashing::ChainedSet<uint64_t> seen;
  std::erase_if(fits,
                [&](const Fit& fit) { return !seen.insert(static_cast<uint64_t>(fit.alignment.song)); });
}

/// By song, so that each one's peaks are read once.
std::vector<Alignment> guesses_of(std::span<const Proposal> proposals) {
  std::vector<Alignment> guesses;
  guesses.reserve(proposals.size());
  for (const Proposal& each : proposals) guesses.push_back(each.alignment);
  std::ranges::stable_sort(guesses, {}, &Alignment::song);
  return guesses;
}

bool is_exact(std::span<const Peak> song, std::span<const Peak> own_peaks) {
  return shared_peaks(song, own_peaks, 0, {1, 0}) >= kExactShare;
}

/// `others` are of different songs, best first.
Contender against(const Fit& fit, std::span<const Fit> others) {
  std::vector<float> zs;
  for (const Fit& other : others) {
    if (other.alignment.song != fit.alignment.song)
      zs.push_back(std::max(other.penalised_z(), kUsualChanceZ));
  }
  zs.resize(kRivals, kUsualChanceZ);
  return {fit, zs.front(), std::accumulate(zs.begin() + 1, zs.end(), 0.0F) / (kRivals - 1)};
}

bool has_song_of(std::span<const Fit> fits, const Fit& fit) {
  return std::ranges::any_of(fits,
                             [&](const Fit& each) { return each.alignment.song == fit.alignment.song; });
}

}  // namespace

Matcher::Matcher(Corpus& corpus, const Sound& sound, const SearchOptions& options, Precomputed known)
    : corpus_(corpus),
      sound_(sound),
      options_(options),
      proposer_(corpus, options.top, options.light),
      own_peaks_(known.own_peaks ? std::move(*known.own_peaks)
                                 : peaks_of(sound.spectra, corpus.settings().density)),
      known_salience_(std::move(known.salience)),
      hints_(std::move(known.hints)),
      examiner_(corpus, sound_) {}

Verdict Matcher::run(Effort most) {
  std::vector<Fit> fits;
  const auto attempt = [&](Effort effort) {
    std::ranges::copy(gather(effort), std::back_inserter(fits));
    return decide(effort, fits);
  };
  if (options_.counts_only) return attempt(Effort::counts);
  if (known_salience_.empty() && !by_network_) {  // or else the dearest step is already paid for
    fits = verified(Effort::sparse, proposer_.quick(own_peaks_));
    if (Verdict quick = decide(Effort::sparse, fits); quick.log_odds() >= options_.enough) return quick;
    Verdict sparse = attempt(Effort::sparse);
    if (sparse.log_odds() >= options_.enough || most == Effort::sparse) return sparse;
  }
  fits.clear();
  Verdict dense = attempt(Effort::dense);
  if (dense.log_odds() >= options_.enough || most == Effort::dense || options_.most_change == 0) return dense;
  Verdict rescaled = attempt(Effort::rescaled);
  return rescaled.log_odds() > dense.log_odds() ? rescaled : dense;
}

Verdict Matcher::hint(bool rescaled) {
  std::vector<Fit> fits;
  const auto attempt = [&](std::vector<Proposal> proposals) {
    proposals = of_songs_kept(std::move(proposals));
    if (!by_peaks_ && !any_lines_up(proposals)) return Verdict();
    std::ranges::copy(verified(Effort::sparse, std::move(proposals)), std::back_inserter(fits));
    const bool hinted = std::ranges::any_of(fits, [&](const Fit& fit) { return fit.z >= kLeastHintZ; });
    return hinted ? decide(Effort::sparse, fits) : Verdict();
  };
  Verdict verdict = attempt(proposer_.every_own_key(own_peaks_));
  if (verdict.log_odds() >= options_.enough || !rescaled || options_.most_change == 0) return verdict;
  return attempt(proposer_.own_triplets(own_peaks_, sound_, Reach::of(options_.most_change)));
}

/// Whether the own peaks may bear out a proposal. Counting them is far cheaper than laying them out to verify
/// it.
bool Matcher::any_lines_up(std::span<const Proposal> proposals) {
  if (proposals.empty()) return false;
  // The tempo of such a one is too rough to count by.
  if (std::ranges::any_of(proposals, &Alignment::stretched, &Proposal::alignment)) return true;
  const std::vector<Fit> shares = corpus_.fits_by(
      sound_.frames(), guesses_of(proposals), [&](const Alignment& guess, const Peaks& peaks) {
        return Fit{guess, best_shared(guess.projected(peaks, sound_.frames()), own_peaks_, kVerifiedFrames)};
      });
  return std::ranges::any_of(shares, [&](const Fit& share) { return share.z >= kLeastHintShare; });
}

bool Matcher::is_tuned_music() { return Tuning(as_likely_peaks(own_peaks_), sound_).sureness() >= kInTune; }

double Matcher::expected_nats() {
  double nats = 0;
  for (size_t grade = 0; grade < kGrades; ++grade)
    nats += analysis(Effort::dense).map.expectation(grade, 0, sound_.frames()).nats;
  return nats;
}

const Analysis& Matcher::analysis(Effort effort) {
  if (effort == Effort::sparse) {
    if (!by_peaks_) by_peaks_ = Analysis::by_peaks(own_peaks_, sound_.frames());
    return *by_peaks_;
  }
  if (!by_network_)
    by_network_ = Analysis::by_network(
        own_peaks_, known_salience_.empty() ? salience(sound_) : std::move(known_salience_));
  return *by_network_;
}

std::vector<Fit> Matcher::gather(Effort effort) {
  const Analysis& seen = analysis(effort);
  std::vector<Fit> fits = verified(
      effort, effort == Effort::sparse     ? proposer_.sparse(own_peaks_)
              : effort == Effort::rescaled ? proposer_.rescaled(seen, sound_, Reach::of(options_.most_change))
                                           : proposer_.dense(seen));
  if (effort == Effort::dense && !hints_.empty())
    std::ranges::copy(corpus_.fits(seen.salience, seen.map, hints_), std::back_inserter(fits));
  if (is_thorough(effort)) search_other_offsets(seen.map, fits);
  return fits;
}

void Matcher::search_other_offsets(const SalienceMap& map, std::vector<Fit>& fits) {
  if (options_.light && corpus_.hours() < kHoursForLightOffsetSearch) return;
  std::vector<Fit> leaders = fits;
  keep_best_of_each_song(leaders);
  leaders.resize(std::min(leaders.size(), kSongsSearched));
  std::vector<Excerpt> excerpts;
  excerpts.reserve(leaders.size());
  for (const Fit& fit : leaders)
    excerpts.push_back(excerpt_around(fit.alignment, sound_.frames(), kOffsetReach));
  std::vector<Fit> moved(leaders.size());
  corpus_.each(excerpts, [&](size_t i, const Peaks& peaks) {
    moved[i] = best_offset(map, peaks, leaders[i].alignment);
  });
  for (size_t i = 0; i < moved.size(); ++i) {
    if (moved[i].penalised_z() > leaders[i].penalised_z()) fits.push_back(moved[i]);
  }
}

std::vector<Proposal> Matcher::of_songs_kept(std::vector<Proposal> proposals) const {
  if (options_.left_out)
    std::erase_if(proposals, [&](const Proposal& each) { return options_.left_out(each.alignment.song); });
  return proposals;
}

std::vector<Fit> Matcher::verified(Effort effort, std::vector<Proposal> proposals) {
  proposals = of_songs_kept(std::move(proposals));
  if (proposals.empty()) return {};
  const Analysis& seen = analysis(effort);
  if (effort == Effort::counts) proposals.resize(std::min(proposals.size(), 4 * kRivals + options_.top));
  const std::vector<Alignment> guesses = guesses_of(proposals);
  if (effort != Effort::counts) return corpus_.fits(seen.salience, seen.map, guesses);
  return corpus_.fits_by(sound_.frames(), guesses, [&](const Alignment& guess, const Peaks& peaks) {
    return Fit{guess, static_cast<float>(count_keys(guess, peaks))};
  });
}

Fit Matcher::refined(const SalienceMap& map, Fit fit) {
  const Peaks peaks = peaks_around(fit.alignment, kBlockFrames);
  if (options_.most_change > 0 && !is_exact(fit.alignment.projected(peaks, sound_.frames()), own_peaks_))
    fit = refine(map, peaks, fit, Reach::of(options_.most_change));
  return best_repetition(map, peaks, fit, kBlockFrames);
}

void Matcher::refine_leaders(Effort effort, std::vector<Fit>& fits) {
  const SalienceMap& map = analysis(effort).map;
  const float least_z = fits.front().z / 2;
  for (Fit& fit : std::span(fits).first(std::min(fits.size(), kRefined))) {
    if (fit.z < least_z) break;
    fit = refined(map, fit);
  }
  keep_best_of_each_song(fits);
  if (options_.most_change == 0) return;
  Fit& best = fits.front();
  if (effort != Effort::sparse && best.z >= kLeastZForWow && sound_.frames() >= kLeastFramesForWow)
    best = refine_wow(map, peaks_around(best.alignment), best);
  if (!best.alignment.changed() && best.alignment.wow.depth == 0) return;
  // The best one's versions play at its speed.
  for (Fit& fit : std::span(fits).subspan(1)) {
    if (fit.z < best.z / 4 || fit.z < kLeastZForWow) break;
    Alignment alike = fit.alignment.rescaled(best.alignment.tempo, best.alignment.pitch, fit.pivot);
    alike.wow = best.alignment.wow;
    if (const Fit again = verify(map, peaks_around(alike), alike); again.penalised_z() > fit.penalised_z())
      fit = again;
  }
  keep_best_of_each_song(fits);
}

/// Among many songs, the best score is often a few loud notes that fit by chance. A fit that scores a little
/// less, but all over, or in phase, is then the likelier. It may be another repetition in the same song.
Matcher::Shortlist Matcher::shortlist_of(Effort effort, std::vector<Fit>& fits) {
  if (fits.empty()) return {};
  std::vector<Fit> places = fits;
  keep_best_of_each_song(fits);
  const float least_z =
      options_.light && hints_.empty() && effort != Effort::sparse ? kLeastLightZ : -INFINITY;
  if (fits.front().penalised_z() < least_z) return {};
  if (effort != Effort::counts) refine_leaders(effort, fits);
  Shortlist list{standing_of(effort, fits), {}};
  const Fit& leader = list.standing.leaders.front();
  list.contenders.push_back(against(leader, list.standing.rivals));
  if (!is_thorough(effort)) return list;

  std::vector<Fit> others = list.standing.rivals;
  others.insert(others.begin(), leader);
  places.insert(places.begin(), fits.begin(), fits.end());
  std::ranges::stable_sort(places, std::greater(), &Fit::penalised_z);
  const auto most =
      static_cast<size_t>(std::clamp(kJudgedFrames / sound_.frames(), kFewestJudged, kMostJudged));
  for (const Fit& fit : places) {
    if (list.contenders.size() == most ||
        fit.penalised_z() < std::max(least_z, kLeastJudgedShare * leader.penalised_z()))
      break;
    // The unchanged had their turn in the effort before.
    if (has_song_of(list.standing.beaten, fit) || (effort == Effort::rescaled && !fit.alignment.changed()))
      continue;
    size_t of_its_song = 0;
    for (const Contender& each : list.contenders) {
      if (each.fit.alignment.song != fit.alignment.song) continue;
      const double apart = each.fit.alignment.song_time(fit.pivot) - fit.alignment.song_time(fit.pivot);
      of_its_song += std::abs(apart) < kVerifiedFrames ? kMostJudgedOfASong : 1;
    }
    if (of_its_song < kMostJudgedOfASong)
      list.contenders.push_back(
          against(fit, has_song_of(list.standing.leaders, fit) ? list.standing.rivals : others));
  }
  return list;
}

Matcher::Standing Matcher::standing_of(Effort effort, std::span<const Fit> fits) {
  Standing standing;
  std::vector<Fit> versions;
  std::vector<Peaks> their_peaks;
  for (const Fit& fit : fits) {
    if (standing.rivals.size() >= std::max(kRivals, options_.top) || versions.size() == kMostVersions) break;
    Peaks peaks = fit.alignment.projected(peaks_around(fit.alignment), sound_.frames());
    const bool version = versions.empty() || are_versions(their_peaks.front(), peaks);
    (version ? versions : standing.rivals).push_back(fit);
    if (version) their_peaks.push_back(std::move(peaks));
  }
  std::vector<size_t> held{0};
  if (versions.size() > 1)
    held = tell_apart(their_peaks,
                      {analysis(Effort::sparse), effort == Effort::sparse ? nullptr : &analysis(effort)});
  const float best_z = versions[held.front()].z;
  for (const size_t i : held) {
    if (versions[i].z >= best_z - (1 - kLeastShareOfATie) * std::abs(best_z))
      standing.leaders.push_back(versions[i]);
  }
  std::ranges::copy_if(versions, std::back_inserter(standing.beaten),
                       [&](const Fit& fit) { return !has_song_of(standing.leaders, fit); });
  return standing;
}

std::vector<Candidate> Matcher::judged(Effort effort, std::span<const Contender> contenders) {
  std::vector<Candidate> candidates;
  if (contenders.empty()) return candidates;
  for (const Evidence& evidence : examine(effort, contenders)) {
    const Odds odds = judge(evidence);
    candidates.push_back({contenders[candidates.size()].fit.alignment, odds.against_both(),
                          odds.against_alike < odds.against_chance});
  }
  return candidates;
}

Verdict Matcher::decide(Effort effort, std::vector<Fit>& fits) {
  auto [standing, contenders] = shortlist_of(effort, fits);
  if (contenders.empty()) return {};
  const Candidate first = judged(effort, std::span(contenders).first(1)).front();
  if (first.log_odds >= kNoFluke) return verdict_on(effort, std::move(standing), first);
  const std::vector<Candidate> others = judged(effort, std::span(contenders).subspan(1));
  const auto best = std::ranges::max_element(others, {}, &Candidate::log_odds);
  if (best == others.end() || best->log_odds <= first.log_odds)
    return verdict_on(effort, std::move(standing), first);

  Fit winner = contenders.begin()[best - others.begin() + 1].fit;
  if (winner.alignment.changed()) winner = refined(analysis(effort).map, winner);
  std::vector<Fit> reordered{winner};
  std::ranges::copy_if(fits, std::back_inserter(reordered),
                       [&](const Fit& fit) { return fit.alignment.song != winner.alignment.song; });
  return verdict_on(effort, standing_of(effort, reordered), *best);
}

/// The leaders share the odds of `best`.
Verdict Matcher::verdict_on(Effort effort, Standing standing, const Candidate& best) {
  Verdict verdict{{}, standing.leaders.size(), effort};
  for (const Fit& fit : standing.leaders)
    verdict.candidates.push_back({fit.alignment, best.log_odds, best.sounds_alike});
  std::vector<Fit> rest = standing.beaten;
  rest.insert(rest.end(), standing.rivals.begin(), standing.rivals.end());
  std::ranges::stable_sort(rest, std::greater(), &Fit::penalised_z);
  rest.resize(std::min(rest.size(), options_.top - std::min(options_.top, verdict.tied)));
  standing.rivals.insert(standing.rivals.begin(), standing.leaders.front());
  std::vector<Contender> contenders;
  contenders.reserve(rest.size());
  for (const Fit& fit : rest) contenders.push_back(against(fit, standing.rivals));
  std::vector<Candidate> others = judged(effort, contenders);
  std::ranges::stable_sort(others, std::greater(), &Candidate::log_odds);
  for (Candidate& other : others) {
    // Confidence must not contradict the order, and two different recordings cannot both be the song.
    other.log_odds = std::min(other.log_odds, -std::abs(best.log_odds));
    verdict.candidates.push_back(other);
  }
  return verdict;
}

int Matcher::count_keys(const Alignment& alignment, const Peaks& peaks) const {
  return static_cast<int>(
      agreeing_keys(landmarks(), sound_.frames(), peaks, corpus_.settings().fan_out, alignment).size());
}

}  // namespace earmark
