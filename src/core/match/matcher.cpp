#include "core/match/matcher.h"

#include "core/fingerprint/likeness.h"
#include "core/fingerprint/peak_picker.h"
#include "core/hashing/chained_table.h"
#include "core/judge/refine.h"
#include "core/judge/versions.h"
#include "core/salience/ear.h"
#include "core/salience/tuning.h"
#include "core/search/matching_keys.h"
#include "core/search/sweep.h"

namespace earmark {
namespace {

constexpr size_t kRefined = 3;
constexpr Frames kBlockFrames = kBlockCells * kCellFrames;
constexpr size_t kRivals = 5;
/// A swing of pitch shows only in a fit this good, over this much sound.
constexpr float kLeastZForWow = 6;
constexpr Frames kLeastFramesForWow = to_frames(1.5);

void keep_best_of_each_song(std::vector<Fit>& fits) {
  std::ranges::stable_sort(fits, std::greater(), &Fit::merit);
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

/// Whether nearly all of a song's strong peaks are the clip's, to the frame and the bin. No other speed can
/// then fit better.
bool is_exact(std::span<const Peak> song, std::span<const Peak> own_peaks) {
  constexpr double kLeastShare = 0.85;
  return shared_peaks(song, own_peaks, 0, {1, 0}) >= kLeastShare;
}

/// Other speeds are many more chances for a fluke, so a weak match that they outrank may still be the
/// likelier. But a song's better fit is the truer account of it, unless the phases spoke for the other.
bool overturns(const Verdict& rescaled, const Verdict& dense) {
  if (dense.candidates.empty() || rescaled.candidates.empty()) return dense.candidates.empty();
  const Candidate& fresh = rescaled.candidates.front();
  const Candidate& old = dense.candidates.front();
  const bool in_phase = old.log_odds > log_odds_by_peaks(old.evidence);
  return fresh.alignment.song == old.alignment.song && !in_phase ? fresh.merit > old.merit
                                                                 : fresh.log_odds > old.log_odds;
}

}  // namespace

Matcher::Matcher(Corpus& corpus, const Sound& sound, const SearchOptions& options, Heard known)
    : corpus_(corpus),
      sound_(sound),
      options_(options),
      proposer_(corpus, options.top, options.light),
      own_peaks_(known.own_peaks ? std::move(*known.own_peaks)
                                 : peaks_of(sound.spectra, corpus.settings().density)),
      known_salience_(std::move(known.salience)),
      hints_(std::move(known.hints)),
      phases_(corpus, sound_) {}

Verdict Matcher::run(Effort most) {
  std::vector<Fit> fits;
  const auto attempt = [&](Effort effort) {
    std::ranges::copy(gather(effort), std::back_inserter(fits));
    return decide(effort, fits);
  };
  if (options_.counts_only) return attempt(Effort::counts);
  if (known_salience_.empty() && !close_) {  // or else the dearest step is already paid for
    fits = verified(Effort::sparse, proposer_.glance(own_peaks_));
    if (Verdict glance = decide(Effort::sparse, fits); glance.log_odds() >= options_.enough) return glance;
    Verdict sparse = attempt(Effort::sparse);
    if (sparse.log_odds() >= options_.enough || most == Effort::sparse) return sparse;
  }
  const std::vector<Fit> gathered = gather(Effort::dense);
  fits = gathered;
  Verdict close = decide(Effort::dense, fits);
  if (close.log_odds() < options_.enough && !options_.light) {
    if (Verdict other = challenge(fits, gathered); other.log_odds() > close.log_odds())
      close = std::move(other);
  }
  if (close.log_odds() < options_.enough && most != Effort::dense && options_.most_change > 0) {
    if (Verdict rescaled = attempt(Effort::rescaled); overturns(rescaled, close)) close = std::move(rescaled);
  }
  return close;
}

Verdict Matcher::hint(bool rescaled) {
  constexpr float kLeastZ = 3;
  std::vector<Fit> fits;
  const auto attempt = [&](std::vector<Proposal> proposals) {
    proposals = of_songs_kept(std::move(proposals));
    if (!plain_ && !any_lines_up(proposals)) return Verdict();
    std::ranges::copy(verified(Effort::sparse, std::move(proposals)), std::back_inserter(fits));
    const bool hinted = std::ranges::any_of(fits, [&](const Fit& fit) { return fit.z >= kLeastZ; });
    return hinted ? decide(Effort::sparse, fits) : Verdict();
  };
  Verdict verdict = attempt(proposer_.every_own_key(own_peaks_));
  if (verdict.log_odds() >= options_.enough || !rescaled || options_.most_change == 0) return verdict;
  return attempt(proposer_.own_keys_rescaled(sound_, Tuning(plain_claims(own_peaks_), sound_),
                                             reach_for(options_.most_change)));
}

/// Whether the own peaks may bear out a proposal. Counting them is far cheaper than laying them out to verify
/// it.
bool Matcher::any_lines_up(std::span<const Proposal> proposals) {
  constexpr float kLeastShare = 0.095F;
  if (proposals.empty()) return false;
  // The tempo of such a one is too rough to count by.
  if (std::ranges::any_of(proposals, &Alignment::stretched, &Proposal::alignment)) return true;
  const std::vector<Fit> shares = corpus_.fits_by(
      sound_.frames(), guesses_of(proposals), [&](const Alignment& guess, const Peaks& peaks) {
        return Fit{guess, best_shared(guess.projected(peaks, sound_.frames()), own_peaks_, kVerifiedFrames)};
      });
  return std::ranges::any_of(shares, [&](const Fit& share) { return share.z >= kLeastShare; });
}

bool Matcher::is_plain_music() {
  return Tuning(plain_claims(own_peaks_), sound_).sureness() >= Tuning::kSure;
}

double Matcher::promise() {
  double nats = 0;
  for (size_t grade = 0; grade < kGrades; ++grade)
    nats += hearing(Effort::dense).surface.promise(grade, 0, sound_.frames()).nats;
  return nats;
}

const Hearing& Matcher::hearing(Effort effort) {
  if (effort == Effort::sparse) {
    if (!plain_) plain_ = Hearing::plain(own_peaks_, sound_.frames());
    return *plain_;
  }
  if (!close_)
    close_ =
        Hearing::close(own_peaks_, known_salience_.empty() ? salience(sound_) : std::move(known_salience_));
  return *close_;
}

Scrutineer& Matcher::scrutineer() {
  return scrutineer_ ? *scrutineer_ : scrutineer_.emplace(sound_, hearing(Effort::dense));
}

std::vector<Fit> Matcher::gather(Effort effort) {
  const Hearing& heard = hearing(effort);
  std::vector<Fit> fits =
      verified(effort, effort == Effort::sparse ? proposer_.sparse(own_peaks_)
                       : effort == Effort::rescaled
                           ? proposer_.rescaled(heard, sound_, reach_for(options_.most_change))
                           : proposer_.dense(heard));
  if (effort == Effort::dense && !hints_.empty())
    std::ranges::copy(corpus_.fits(heard.salience, heard.surface, hints_), std::back_inserter(fits));
  if (needs_scrutiny(effort)) sweep_leaders(heard.surface, fits);
  return fits;
}

/// Among many songs, a clip's own place may win too few votes, while a like passage of its song wins enough.
void Matcher::sweep_leaders(const Surface& surface, std::vector<Fit>& fits) {
  constexpr double kLeastHours = 100;
  constexpr size_t kSwept = 24;
  constexpr Frames kReach = to_frames(300);
  if (corpus_.hours() < kLeastHours) return;
  std::vector<Fit> leaders = fits;
  keep_best_of_each_song(leaders);
  leaders.resize(std::min(leaders.size(), kSwept));
  std::vector<Excerpt> excerpts;
  excerpts.reserve(leaders.size());
  for (const Fit& fit : leaders) excerpts.push_back(excerpt_around(fit.alignment, sound_.frames(), kReach));
  std::vector<Fit> swept(leaders.size());
  corpus_.each(excerpts, [&](size_t i, const Peaks& peaks) {
    swept[i] = best_place(surface, peaks, leaders[i].alignment);
  });
  for (size_t i = 0; i < swept.size(); ++i) {
    if (swept[i].merit() > leaders[i].merit()) fits.push_back(swept[i]);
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
  const Hearing& heard = hearing(effort);
  if (effort == Effort::counts) proposals.resize(std::min(proposals.size(), 4 * kRivals + options_.top));
  const std::vector<Alignment> guesses = guesses_of(proposals);
  if (effort != Effort::counts) return corpus_.fits(heard.salience, heard.surface, guesses);
  return corpus_.fits_by(sound_.frames(), guesses, [&](const Alignment& guess, const Peaks& peaks) {
    return Fit{guess, static_cast<float>(count_keys(guess, peaks))};
  });
}

Fit Matcher::refined(const Surface& surface, Fit fit) {
  const Peaks peaks = peaks_around(fit.alignment, kBlockFrames);
  if (options_.most_change > 0 && !is_exact(fit.alignment.projected(peaks, sound_.frames()), own_peaks_))
    fit = refine(surface, peaks, fit, reach_for(options_.most_change));
  return best_repetition(surface, peaks, fit, kBlockFrames);
}

void Matcher::refine_leaders(Effort effort, std::vector<Fit>& fits) {
  const Surface& surface = hearing(effort).surface;
  const float least_z = fits.front().z / 2;
  for (Fit& fit : std::span(fits).first(std::min(fits.size(), kRefined))) {
    if (fit.z < least_z) break;
    fit = refined(surface, fit);
  }
  keep_best_of_each_song(fits);
  if (options_.most_change == 0) return;
  Fit& best = fits.front();
  if (effort != Effort::sparse && best.z >= kLeastZForWow && sound_.frames() >= kLeastFramesForWow)
    best = refine_wow(surface, peaks_around(best.alignment), best);
  if (!best.alignment.changed() && best.alignment.wow.depth == 0) return;
  // The best one's versions play at its speed.
  for (Fit& fit : std::span(fits).subspan(1)) {
    if (fit.z < best.z / 4 || fit.z < kLeastZForWow) break;
    Alignment alike = fit.alignment.rescaled(best.alignment.tempo, best.alignment.pitch, fit.pivot);
    alike.wow = best.alignment.wow;
    if (const Fit again = verify(surface, peaks_around(alike), alike); again.merit() > fit.merit())
      fit = again;
  }
  keep_best_of_each_song(fits);
}

/// Among many songs, the best score is often a few loud notes that fit by chance. A fit that scores a little
/// less, but all over, is then the likelier.
void Matcher::promote_likeliest(Effort effort, std::vector<Fit>& fits) {
  constexpr size_t kSkimmed = 12;
  constexpr float kLeastMerit = 4.5F;
  constexpr float kNoFluke = 4;
  constexpr float kLeastLead = 0.5F;
  const auto against_chance = [&](const Fit& fit) {
    return scrutineer().skim(peaks_around(fit.alignment), fit.alignment).against_chance;
  };
  size_t likeliest = 0;
  std::optional<float> to_beat;
  for (size_t i = 1; i < std::min(fits.size(), kSkimmed) && fits[i].merit() >= kLeastMerit; ++i) {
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
  if (likeliest > 0) *chosen = refined(hearing(effort).surface, *chosen);
  std::rotate(fits.begin(), chosen, chosen + 1);
}

Verdict Matcher::decide(Effort effort, std::vector<Fit>& fits) {
  if (fits.empty()) return {};
  keep_best_of_each_song(fits);
  constexpr float kLeastLightMerit = 5;
  const bool light = options_.light && hints_.empty();
  if (light && effort != Effort::sparse && fits.front().merit() < kLeastLightMerit) return {};
  if (effort != Effort::counts) refine_leaders(effort, fits);
  if (needs_scrutiny(effort)) promote_likeliest(effort, fits);
  return verdict_on(effort, fits);
}

Verdict Matcher::challenge(std::vector<Fit> decided, std::vector<Fit> gathered) {
  constexpr size_t kChallengers = 32;
  constexpr float kLeastZ = 2.5F;
  constexpr float kMeritShare = 0.5F;
  if (decided.empty()) return {};
  std::ranges::stable_sort(gathered, std::greater(), &Fit::merit);
  gathered.resize(std::min(gathered.size(), kChallengers));
  gathered.insert(gathered.begin(), decided.front());
  const std::vector<float> zs = phases_.z_of(gathered);
  const auto score = [&](size_t i) { return zs[i] + kMeritShare * gathered[i].merit(); };
  size_t best = 0;
  for (size_t i = 1; i < gathered.size(); ++i) {
    if (zs[i] >= kLeastZ && score(i) > score(best)) best = i;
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
                          {hearing(Effort::sparse), effort == Effort::sparse ? nullptr : &hearing(effort)});
  // Another performance may have nearly the same peaks, give or take a few frames, and still fit far worse.
  constexpr float kLeastShareOfATie = 0.75F;
  const float best_z = versions[standing.front()].z;
  std::erase_if(standing, [&](size_t i) {
    return versions[i].z < best_z - (1 - kLeastShareOfATie) * std::abs(best_z);
  });

  const auto judge = [&](const Fit& fit, const Field& field) {
    const Peaks peaks = peaks_around(fit.alignment);
    Evidence evidence = examine(
        hearing(effort), peaks, fit, field, effort,
        needs_scrutiny(effort) ? std::optional(scrutineer().scrutinise(peaks, fit.alignment)) : std::nullopt);
    if (needs_scrutiny(effort)) evidence.coherence = phases_.measures(fit, hearing(effort));
    const double odds = log_odds(evidence);
    return Candidate{fit.alignment, fit.merit(), std::move(evidence), odds};
  };
  Field field = field_of(rivals);
  const Candidate best = judge(versions[standing.front()], field);
  Verdict verdict{{}, standing.size()};
  for (const size_t i : standing)
    verdict.candidates.push_back({versions[i].alignment, best.merit, best.evidence, best.log_odds});

  for (size_t i = 0; i < versions.size(); ++i) {
    if (std::ranges::count(standing, i) == 0) rivals.push_back(versions[i]);
  }
  std::ranges::stable_sort(rivals, std::greater(), &Fit::merit);
  field.rival = best.merit;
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
  // A library of a few songs has too few rivals, and what chance usually gives stands in for them.
  constexpr float kUsualChance = 3;
  const auto merit = [&](size_t i) {
    return i < rivals.size() ? std::max(rivals[i].merit(), kUsualChance) : kUsualChance;
  };
  Field field{merit(0), 0, corpus_.hours(), corpus_.settings().density};
  for (size_t i = 1; i < kRivals; ++i) field.chance += merit(i) / (kRivals - 1);
  return field;
}

int Matcher::count_keys(const Alignment& alignment, const Peaks& peaks) const {
  return static_cast<int>(
      agreeing_keys(pairs(), sound_.frames(), peaks, corpus_.settings().fan_out, alignment).size());
}

}  // namespace earmark
