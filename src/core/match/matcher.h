#pragma once

#include <functional>
#include <optional>

#include "core/judge/judge.h"
#include "core/match/parameters.h"
#include "core/match/place.h"
#include "core/salience/sound.h"
#include "core/search/propose.h"
#include "earmark/types.h"

namespace earmark {

static_assert(kWindowFrames * (1 + kWideChange) < kBlockCells * kCellFrames);

struct SearchOptions {
  size_t top = 1;
  /// How far tempo and pitch may be from the song's, as a share.
  double most_change = kWidestChange;
  bool counts_only = false;
  /// Songs to treat as if the library lacked them.
  std::function<bool(SongId)> left_out;
  /// Log odds that end the search.
  double enough = kSure;
  /// For sound that will be searched again: fewer keys, and no judging of a fit that is no better than
  /// chance.
  bool light = false;
};

struct Candidate {
  Alignment alignment;
  double log_odds = 0;
  /// Whether what doubt there is comes of another performance, rather than of chance.
  bool sounds_alike = false;
};

struct Verdict {
  /// Of different songs, best first.
  std::vector<Candidate> candidates;
  /// How many of the first candidates hold the same sound, so that the clip does not tell them apart.
  size_t tied = 0;
  Effort effort = Effort::sparse;

  [[nodiscard]] double log_odds() const {
    return candidates.empty() ? -INFINITY : candidates.front().log_odds;
  }
  [[nodiscard]] std::span<const Candidate> leaders() const { return std::span(candidates).first(tied); }
};

/// What is known of a sound already, and need not be worked out again.
struct Precomputed {
  std::optional<Peaks> own_peaks = {};
  std::vector<SalienceFrame> salience = {};
  /// What its own peaks have pointed to. The dense effort verifies these too.
  std::vector<Alignment> hints = {};
};

/// The search for one window of sound. It keeps what one effort worked out for the next.
class Matcher {
 public:
  /// `sound` is not empty. All the arguments outlive the matcher.
  Matcher(Corpus& corpus, const Sound& sound, const SearchOptions& options, Precomputed known = {});
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;

  /// Spends more and more effort until the answer is sure.
  Verdict run(Effort most = Effort::rescaled);

  /// What the sound's own peaks point to, even if it is only a part of the sound: nothing, as a rule. It
  /// needs no network. Other speeds are tried if `rescaled`.
  Verdict hint(bool rescaled);
  /// Whether the sound's own peaks lie on a scale of semitones. Then they are some music's, and neither
  /// noise's nor a voice's.
  bool is_tuned_music();
  /// What the salience network expects the song's peaks to score, in nats. Little, if there is no music.
  double expected_nats();

  /// The verified proposals of one effort. `rescaled` follows `dense`.
  std::vector<Fit> gather(Effort effort);
  /// Refines the best of `fits`, and gives those that are worth judging, best first. An effort is given its
  /// own fits and those of the one before, and leaves one for each song.
  std::vector<Contender> shortlist(Effort effort, std::vector<Fit>& fits) {
    return shortlist_of(effort, fits).contenders;
  }
  std::vector<Evidence> examine(Effort effort, std::span<const Contender> contenders) {
    return examiner_.examine(effort, analysis(effort), contenders);
  }
  /// Judges that shortlist.
  Verdict decide(Effort effort, std::vector<Fit>& fits);

  Placement place_of(Effort effort, const Candidate& found) {
    return earmark::place_of(corpus_, analysis(effort), found.alignment, found.log_odds > 0);
  }
  /// How many of the clip's keys agree with an alignment.
  int count_keys(const Alignment& alignment) { return count_keys(alignment, peaks_around(alignment)); }
  [[nodiscard]] const Peaks& own_peaks() const { return own_peaks_; }
  /// The clip's landmarks in the last effort.
  [[nodiscard]] const std::vector<ClipLandmark>& landmarks() const { return proposer_.landmarks(); }

 private:
  /// How the first of some fits stands against the others.
  struct Standing {
    std::vector<Fit> leaders;  ///< those of its versions that the sound holds, best first
    std::vector<Fit> beaten;   ///< its other versions
    std::vector<Fit> rivals;   ///< the best few with other sound
  };
  struct Shortlist {
    Standing standing;
    std::vector<Contender> contenders;
  };

  const Analysis& analysis(Effort effort);
  [[nodiscard]] std::vector<Proposal> of_songs_kept(std::vector<Proposal> proposals) const;
  bool any_lines_up(std::span<const Proposal> proposals);
  std::vector<Fit> verified(Effort effort, std::vector<Proposal> proposals);
  void search_other_offsets(const SalienceMap& map, std::vector<Fit>& fits);
  void refine_leaders(Effort effort, std::vector<Fit>& fits);
  Shortlist shortlist_of(Effort effort, std::vector<Fit>& fits);
  Standing standing_of(Effort effort, std::span<const Fit> fits);
  std::vector<Candidate> judged(Effort effort, std::span<const Contender> contenders);
  Verdict verdict_on(Effort effort, Standing standing, const Candidate& best);
  Fit refined(const SalienceMap& map, Fit fit);
  [[nodiscard]] int count_keys(const Alignment& alignment, const Peaks& peaks) const;
  Peaks peaks_around(const Alignment& alignment, Frames reach = 0) {
    return corpus_.peaks(excerpt_around(alignment, sound_.frames(), reach));
  }

  Corpus& corpus_;
  Sound sound_;
  const SearchOptions& options_;
  Proposer proposer_;
  Peaks own_peaks_;
  std::vector<SalienceFrame> known_salience_;
  std::vector<Alignment> hints_;
  std::optional<Analysis> by_peaks_;
  std::optional<Analysis> by_network_;
  Examiner examiner_;
};

}  // namespace earmark
