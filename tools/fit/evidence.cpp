// earmark-evidence FOLDER: what fit_verifier.py, fit_judge.py and fit_coherence.py learn from, computed by
// the code that will use the result. It reads library.db and trials.tsv, and writes evidence.f32 and
// tokens.bin.
//
// A trial is a line: number, clip, song, offset, tempo, pitch, the share of peaks past which another song
// holds the same sound, 0 to leave out other speeds, and notes. The song is "-" for none, and need not be in
// the library. Where it is, the clip is asked twice: as it is, and with the song left out. Each effort's best
// candidate gives its tokens, and a row of floats:
//
//   trial │ effort │ whether the song was there │ whether it is right │ tokens │ features │
//   measures of coherence │ log odds without those │ feature… │ measure…

#include <fstream>

#include "core/fingerprint/likeness.h"
#include "core/fingerprint/peak_picker.h"
#include "core/match/matcher.h"
#include "library/audio/audio_reader.h"
#include "library/recognise/collection.h"
#include "library/support/parallel.h"

namespace earmark {
namespace {

struct Trial {
  int number = 0;
  std::string clip;
  std::string song;
  double offset = 0;
  double tempo = 1;
  double pitch = 1;
  double same_share = 1;
  int rescaled = 0;
};

std::vector<Trial> read_trials(const std::filesystem::path& path) {
  std::string notes;
  std::vector<Trial> trials;
  std::ifstream file(path);
  for (Trial row; file >> row.number >> std::ws && std::getline(file, row.clip, '\t') &&
                  std::getline(file, row.song, '\t') &&
                  file >> row.offset >> row.tempo >> row.pitch >> row.same_share >> row.rescaled &&
                  std::getline(file, notes);) {
    row.clip = path.parent_path() / row.clip;
    trials.push_back(row);
  }
  if (!file.eof()) throw std::runtime_error(path.string() + ": not a list of trials");
  return trials;
}

std::vector<float> samples_in(const std::string& path) {
  return AudioReader(Audio::file(path), kSampleRate).read_all();
}

struct Findings {
  std::vector<float> rows;
  std::vector<Token> tokens;
};

template <class T>
void write_all(std::ofstream& file, const std::vector<T>& values) {
  file.write(reinterpret_cast<const char*>(values.data()),
             static_cast<std::streamsize>(values.size() * sizeof(T)));
}

class Hearer {
 public:
  Hearer(Finder& finder, const Trial& trial) : view_(finder.view({})), trial_(trial) {
    finder.consult([&](Ledger& ledger) {
      if (const auto file = ledger.catalogue().file_at(trial.song)) song_ = file->song;
    });
  }

  Findings findings() {
    const std::vector<float> samples = samples_in(trial_.clip);
    const std::vector<Spectrum> spectra = spectra_of(samples);
    const Sound sound = Sound{samples, spectra}.without_silent_ends();
    if (sound.frames() < to_frames(0.5)) return {};
    frames_ = sound.frames();
    start_ = static_cast<double>(sound.spectra.data() - spectra.data());
    const SearchOptions options;
    Matcher matcher(*view_, sound, options);
    std::array<std::vector<Fit>, 2> fits;  // without the song, and with it
    for (const Effort effort : {Effort::sparse, Effort::dense, Effort::rescaled, Effort::counts}) {
      constexpr int kCountedEvery = 4;  // that model is small
      if (effort == Effort::counts && trial_.number % kCountedEvery != 0) continue;
      if (effort == Effort::rescaled && trial_.rescaled == 0) continue;
      const std::vector<Fit> fresh = matcher.gather(effort);
      for (const bool known : {false, true}) {
        if (known && !song_) continue;
        std::vector<Fit>& some = fits[known ? 1 : 0];
        if (effort != Effort::rescaled) some.clear();
        const std::optional<Fit> earlier = some.empty() ? std::nullopt : std::optional(some.front());
        std::ranges::copy_if(fresh, std::back_inserter(some),
                             [&](const Fit& fit) { return known || fit.alignment.song != song_; });
        const std::vector<Fit> gathered = some;
        const Verdict verdict = matcher.decide(effort, some);
        if (verdict.candidates.empty()) continue;
        const Candidate& best = verdict.candidates.front();
        // It is noted whatever its odds, or the models would learn only from what they believe already.
        if (!earlier || best.penalised_z > earlier->penalised_z() ||
            (best.alignment.song != earlier->alignment.song && best.alignment.changed()))
          note(matcher, verdict, known);
        if (effort == Effort::dense && verdict.log_odds() < kSure)
          note(matcher, matcher.rerank_by_phase(some, gathered), known);
      }
    }
    return std::move(findings_);
  }

 private:
  void note(Matcher& matcher, const Verdict& verdict, bool known) {
    if (verdict.candidates.empty()) return;
    const Candidate& best = verdict.candidates.front();
    const bool right = std::ranges::any_of(
        verdict.leaders(), [&](const Candidate& each) { return each.alignment.song == song_; });
    if (!right && holds_the_same_sound(best.alignment)) return;
    const auto& [effort, features, coherence] = best.evidence;
    const std::vector<Token> tokens =
        uses_verifier(effort) ? matcher.tokens(best.alignment) : std::vector<Token>();
    std::vector<float>& rows = findings_.rows;
    rows.insert(rows.end(),
                {static_cast<float>(trial_.number), static_cast<float>(effort), known ? 1.0F : 0,
                 right ? 1.0F : 0, static_cast<float>(tokens.size()), static_cast<float>(features.size()),
                 static_cast<float>(coherence.size()), static_cast<float>(log_odds_by_peaks(best.evidence))});
    rows.insert(rows.end(), features.begin(), features.end());
    rows.insert(rows.end(), coherence.begin(), coherence.end());
    findings_.tokens.insert(findings_.tokens.end(), tokens.begin(), tokens.end());
  }

  /// Then naming it is neither right nor wrong.
  bool holds_the_same_sound(const Alignment& found) {
    if (trial_.song == "-") return false;
    if (peaks_.empty()) {
      peaks_ = song_ ? view_->peaks({*song_})
                     : peaks_of(spectra_of(samples_in(trial_.song)), view_->settings().density);
    }
    const Alignment truth =
        Alignment{0, trial_.offset * kFramesPerSecond, trial_.tempo, trial_.pitch}.advanced(start_);
    const Peaks heard = truth.projected(peaks_, frames_);
    const Peaks named = found.projected(view_->peaks({found.song}), frames_);
    // One note in common, at an end of the named song, is a mistake like any other.
    return 2 * named.size() >= heard.size() &&
           std::max(shared_peaks(heard, named), shared_peaks(named, heard)) > trial_.same_share;
  }

  std::unique_ptr<Corpus> view_;
  const Trial& trial_;
  std::optional<SongId> song_;
  Peaks peaks_;  ///< the true song's
  Frames frames_ = 0;
  double start_ = 0;
  Findings findings_;
};

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  using namespace earmark;
  if (count != 2) throw std::runtime_error("usage: earmark-evidence FOLDER");
  const std::filesystem::path folder = arguments[1];
  Collection collection(folder / "library.db");
  const std::vector<Trial> trials = read_trials(folder / "trials.tsv");
  std::ofstream rows(folder / "evidence.f32", std::ios::binary);
  std::ofstream tokens(folder / "tokens.bin", std::ios::binary);
  map_in_order(
      trials.size(), 0, [&](size_t i) { return Hearer(collection, trials[i]).findings(); },
      [&](size_t, const Findings& findings) {
        write_all(rows, findings.rows);
        write_all(tokens, findings.tokens);
      });
  if (!rows.flush() || !tokens.flush()) throw std::runtime_error(folder.string() + ": cannot write there");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-evidence: %s\n", error.what());
  return 2;
}
