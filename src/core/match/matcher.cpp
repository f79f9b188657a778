#include "core/match/matcher.h"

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

/// Other speeds are many more chances for a fluke, so a weak match that they outrank may still be the
/// likelier. But a song's better fit is the truer account of it, unless the phases spoke for the other.
bool overturns(const Verdict& rescaled, const Verdict& dense) {
  if (dense.candidates.empty() || rescaled.candidates.empty()) return dense.candidates.empty();
  const Candidate& fresh = rescaled.candidates.front();
  const Candidate& old = dense.candidates.front();
  const bool in_phase = old.log_odds > log_odds_by_peaks(old.evidence);
  return fresh.alignment.song == old.alignment.song && !in_phase ? fresh.penalised_z > old.penalised_z
                                                                 : fresh.log_odds > old.log_odds;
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
      coherence_(corpus, sound_) {}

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
  const std::vector<Fit> gathered = gather(Effort::dense);
  fits = gathered;
  Verdict dense = decide(Effort::dense, fits);
  if (dense.log_odds() < options_.enough && !options_.light) {
    if (Verdict other = rerank_by_phase(fits, gathered); other.log_odds() > dense.log_odds())
      dense = std::move(other);
  }
  if (dense.log_odds() < options_.enough && most != Effort::dense && options_.most_change > 0) {
    if (Verdict rescaled = attempt(Effort::rescaled); overturns(rescaled, dense)) dense = std::move(rescaled);
  }
  return dense;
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
  return attempt(proposer_.own_keys_rescaled(sound_, Tuning(as_likely_peaks(own_peaks_), sound_),
                                             reach_for(options_.most_change)));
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

VerifierCache& Matcher::verifier() {
  return verifier_ ? *verifier_ : verifier_.emplace(sound_, analysis(Effort::dense));
}

std::vector<Fit> Matcher::gather(Effort effort) {
  const Analysis& seen = analysis(effort);
  std::vector<Fit> fits = verified(
      effort, effort == Effort::sparse     ? proposer_.sparse(own_peaks_)
              : effort == Effort::rescaled ? proposer_.rescaled(seen, sound_, reach_for(options_.most_change))
                                           : proposer_.dense(seen));
  if (effort == Effort::dense && !hints_.empty())
    std::ranges::copy(corpus_.fits(seen.salience, seen.map, hints_), std::back_inserter(fits));
  if (uses_verifier(effort)) search_other_offsets(seen.map, fits);
  return fits;
}

void Matcher::search_other_offsets(const SalienceMap& map, std::vector<Fit>& fits) {
  if (corpus_.hours() < kHoursForOffsetSearch) return;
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
    fit = refine(map, peaks, fit, reach_for(options_.most_change));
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
/// less, but all over, is then the likelier.
void Matcher::rerank_by_verifier(Effort effort, std::vector<Fit>& fits) {
  const auto against_chance = [&](const Fit& fit) {
    return verifier().single_odds(peaks_around(fit.alignment), fit.alignment).against_chance;
  };
  size_t likeliest = 0;
  std::optional<float> to_beat;
  for (size_t i = 1;
       i < std::min(fits.size(), kRerankedByVerifier) && fits[i].penalised_z() >= kLeastZToRerank; ++i) {
    // The others had their turn in the effort before.
    if (effort == Effort::rescaled && !fits[i].alignment.changed()) continue;
    if (!to_beat) to_beat = against_chance(fits.front()) + kLeastLead;
    if (*to_beat > kNoFluke) break;
    if (const float odds = against_chance(fits[i]); odds > *to_beat) {
      to_beat = odds;
      likeliest = i;
    }
  }
  const auto chosen = fits.begin() + static_cast<ptrdiff_t>(likeliest);
  if (likeliest > 0) *chosen = refined(analysis(effort).map, *chosen);
  std::rotate(fits.begin(), chosen, chosen + 1);
}

Verdict Matcher::decide(Effort effort, std::vector<Fit>& fits) {
  if (fits.empty()) return {};
  keep_best_of_each_song(fits);
  const bool light = options_.light && hints_.empty();
  if (light && effort != Effort::sparse && fits.front().penalised_z() < kLeastLightZ) return {};
  if (effort != Effort::counts) refine_leaders(effort, fits);
  if (uses_verifier(effort)) rerank_by_verifier(effort, fits);
  return verdict_on(effort, fits);
}

Verdict Matcher::rerank_by_phase(std::vector<Fit> decided, std::vector<Fit> gathered) {
  if (decided.empty()) return {};
  std::ranges::stable_sort(gathered, std::greater(), &Fit::penalised_z);
  gathered.resize(std::min(gathered.size(), kRerankedByPhase));
  gathered.insert(gathered.begin(), decided.front());
  const std::vector<float> zs = coherence_.z_of(gathered);
  const auto score = [&](size_t i) { return zs[i] + kZShareInPhase * gathered[i].penalised_z(); };
  size_t best = 0;
  for (size_t i = 1; i < gathered.size(); ++i) {
    if (zs[i] >= kLeastCoherence && score(i) > score(best)) best = i;
  }
  if (best == 0) return {};
  std::erase_if(decided, [&](const Fit& fit) { return fit.alignment.song == gathered[best].alignment.song; });
  decided.insert(decided.begin(), gathered[best]);
  return verdict_on(Effort::dense, decided);
}

/// The first of `fits` leads, unless the sound holds one of its versions.
Verdict Matcher::verdict_on(Effort effort, std::span<const Fit> fits) {
  std::vector<Fit> versions;
  std::vector<Peaks> their_peaks;
  std::vector<Fit> rivals;
  for (const Fit& fit : fits) {
    if (rivals.size() >= std::max(kRivals, options_.top) || versions.size() == kMostVersions) break;
    Peaks peaks = fit.alignment.projected(peaks_around(fit.alignment), sound_.frames());
    const bool version = versions.empty() || are_versions(their_peaks.front(), peaks);
    (version ? versions : rivals).push_back(fit);
    if (version) their_peaks.push_back(std::move(peaks));
  }
  std::vector<size_t> standing{0};
  if (versions.size() > 1)
    standing = tell_apart(their_peaks,
                          {analysis(Effort::sparse), effort == Effort::sparse ? nullptr : &analysis(effort)});
  const float best_z = versions[standing.front()].z;
  std::erase_if(standing, [&](size_t i) {
    return versions[i].z < best_z - (1 - kLeastShareOfATie) * std::abs(best_z);
  });

  const auto judge = [&](const Fit& fit, const Field& field) {
    const Peaks peaks = peaks_around(fit.alignment);
    Evidence evidence = examine(
        analysis(effort), peaks, fit, field, effort,
        uses_verifier(effort) ? std::optional(verifier().ensemble_odds(peaks, fit.alignment)) : std::nullopt);
    if (uses_verifier(effort)) evidence.coherence = coherence_.measures(fit, analysis(effort));
    const double odds = log_odds(evidence);
    return Candidate{fit.alignment, fit.penalised_z(), std::move(evidence), odds};
  };
  Field field = field_of(rivals);
  const Candidate best = judge(versions[standing.front()], field);
  Verdict verdict{{}, standing.size()};
  for (const size_t i : standing)
    verdict.candidates.push_back({versions[i].alignment, best.penalised_z, best.evidence, best.log_odds});

  for (size_t i = 0; i < versions.size(); ++i) {
    if (std::ranges::count(standing, i) == 0) rivals.push_back(versions[i]);
  }
  std::ranges::stable_sort(rivals, std::greater(), &Fit::penalised_z);
  field.rival = best.penalised_z;
  for (const Fit& fit : rivals) {
    if (verdict.candidates.size() >= options_.top) break;
    Candidate candidate = judge(fit, field);
    // Confidence must not contradict the order, and two different recordings cannot both be the song.
    candidate.log_odds = std::min({candidate.log_odds, verdict.candidates.back().log_odds, -best.log_odds});
    verdict.candidates.push_back(std::move(candidate));
  }
  return verdict;
}

Field Matcher::field_of(std::span<const Fit> rivals) {
  const auto penalised_z = [&](size_t i) {
    return i < rivals.size() ? std::max(rivals[i].penalised_z(), kUsualChanceZ) : kUsualChanceZ;
  };
  Field field{penalised_z(0), 0, corpus_.hours(), corpus_.settings().density};
  for (size_t i = 1; i < kRivals; ++i) field.chance += penalised_z(i) / (kRivals - 1);
  return field;
}

int Matcher::count_keys(const Alignment& alignment, const Peaks& peaks) const {
  return static_cast<int>(
      agreeing_keys(landmarks(), sound_.frames(), peaks, corpus_.settings().fan_out, alignment).size());
}

}  // namespace earmark
