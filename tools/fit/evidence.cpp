// earmark-evidence FOLDER: what fit_judge.py learns from, computed by the code that will use the result. No
// judge has a say in it. It reads library.db and trials.tsv, and writes rows.tsv and tokens.bin.
//
// A trial is a line: number, clip, song, offset, tempo, pitch, the share of peaks past which another song
// holds the same sound, 0 to leave out other speeds, and notes. The song is "-" for none. Songs whose files'
// names are the same up to the first dot sound alike. A clip is asked with its song in the library, with each
// sound-alike in its place, and with none of them. Each effort's best contender gives a row, and so do some
// of the others, which stand for the rest:
//
//   trial │ "song", "none" or the sound-alike's take │ effort │ place in the shortlist │ "same", "alike" or
//   "chance" │ how many it stands for │ first token │ tokens │ feature of the match…

#include <fmt/ranges.h>

#include <fstream>
#include <map>
#include <random>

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

/// The songs of each piece, by their takes.
using Takes = std::map<std::string, SongId>;

std::pair<std::string, std::string> piece_and_take(const std::filesystem::path& song) {
  const std::string name = song.stem();
  const size_t dot = std::min(name.find('.'), name.size());
  return {name.substr(0, dot), name.substr(std::min(dot + 1, name.size()))};
}

struct Finding {
  std::string label;
  Evidence evidence;
};

class Hearer {
 public:
  Hearer(Finder& finder, const Trial& trial, Takes takes)
      : view_(finder.view({})), trial_(trial), takes_(std::move(takes)), random_(trial.number) {
    if (!takes_.empty()) song_ = takes_.at(piece_and_take(trial.song).second);
  }

  std::vector<Finding> findings() {
    const std::vector<float> samples = AudioReader(Audio::file(trial_.clip), kSampleRate).read_all();
    const std::vector<Spectrum> spectra = spectra_of(samples);
    const Sound sound = Sound{samples, spectra}.without_silent_ends();
    if (sound.frames() < to_frames(kShortestClipSeconds)) return {};
    frames_ = sound.frames();
    start_ = static_cast<double>(sound.spectra.data() - spectra.data());
    const SearchOptions options;
    Matcher matcher(*view_, sound, options);
    Takes askings{{"none", 0}};
    for (const auto& [take, song] : takes_) askings[song == song_ ? "song" : take] = song;
    std::map<std::string, std::vector<Fit>> fits;
    for (const Effort effort : {Effort::sparse, Effort::dense, Effort::rescaled, Effort::counts}) {
      constexpr int kCountedEvery = 8;  // there is little to learn of it
      if (effort == Effort::counts && trial_.number % kCountedEvery != 0) continue;
      if (effort == Effort::rescaled && trial_.rescaled == 0) continue;
      const std::vector<Fit> fresh = matcher.gather(effort);
      for (const auto& [asking, kept] : askings) {
        std::vector<Fit>& some = fits[asking];
        if (effort != Effort::rescaled) some.clear();
        // Some libraries hold a song's sound-alikes beside it.
        const bool with_all = kept == song_ && trial_.number % 4 == 0;
        for (const Fit& fit : fresh) {
          if (with_all || fit.alignment.song == kept || !is_take(fit.alignment.song)) some.push_back(fit);
        }
        const bool proposed =
            std::ranges::count(some, kept, [](const Fit& fit) { return fit.alignment.song; }) > 0;
        if (kept == 0 || kept == song_ || proposed) hear(matcher, effort, asking, some);
      }
    }
    return std::move(findings_);
  }

 private:
  [[nodiscard]] bool is_take(SongId song) const {
    return std::ranges::count(takes_, song, &Takes::value_type::second) > 0;
  }

  void hear(Matcher& matcher, Effort effort, const std::string& asking, std::vector<Fit>& fits) {
    const std::vector<Contender> contenders = matcher.shortlist(effort, fits);
    for (size_t place = 0; place < contenders.size(); ++place) {
      const Alignment& found = contenders[place].fit.alignment;
      // Of the strangers, those in the asking with none of the takes stand for those of all.
      const bool stranger = !is_take(found.song);
      if (stranger && asking != "none" && (asking != "song" || place > 0)) continue;
      const size_t one_in = stranger && place > 0 ? 2 + place : 1;
      if (random_() % one_in != 0 || (found.song != song_ && holds_the_same_sound(found))) continue;
      const char* const truth = stranger ? "chance" : found.song == song_ ? "same" : "alike";
      findings_.push_back({fmt::format("{}\t{}\t{}\t{}\t{}\t{}", trial_.number, asking,
                                       static_cast<int>(effort), place, truth, one_in),
                           std::move(matcher.examine(effort, {&contenders[place], 1}).front())});
    }
  }

  /// Then naming it is neither right nor wrong.
  bool holds_the_same_sound(const Alignment& found) {
    if (song_ == 0) return false;
    const Alignment truth =
        Alignment{song_, trial_.offset * kFramesPerSecond, trial_.tempo, trial_.pitch}.advanced(start_);
    const auto projected = [&](const Alignment& each) {
      return each.projected(view_->peaks(excerpt_around(each, frames_)), frames_);
    };
    const Peaks heard = projected(truth);
    const Peaks named = projected(found);
    // One note in common, at an end of the named song, is a mistake like any other.
    return 2 * named.size() >= heard.size() &&
           std::max(shared_peaks(heard, named), shared_peaks(named, heard)) > trial_.same_share;
  }

  std::unique_ptr<Corpus> view_;
  const Trial& trial_;
  Takes takes_;
  std::mt19937 random_;
  SongId song_ = 0;
  Frames frames_ = 0;
  double start_ = 0;
  std::vector<Finding> findings_;
};

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  using namespace earmark;
  if (count != 2) throw std::runtime_error("usage: earmark-evidence FOLDER");
  const std::filesystem::path folder = arguments[1];
  Collection collection(folder / "library.db");
  const std::vector<Trial> trials = read_trials(folder / "trials.tsv");
  std::map<std::string, Takes> pieces{{"-", {}}};
  collection.consult([&](Ledger& ledger) {
    ledger.catalogue().scan_files([&](const FileRow& file) {
      const auto [piece, take] = piece_and_take(file.path);
      pieces[piece][take] = file.song;
    });
  });
  std::ofstream rows(folder / "rows.part");
  std::ofstream tokens(folder / "tokens.bin", std::ios::binary);
  size_t written = 0;
  map_in_order(
      trials.size(), 0,
      [&](size_t i) {
        return Hearer(collection, trials[i], pieces.at(piece_and_take(trials[i].song).first)).findings();
      },
      [&](size_t, const std::vector<Finding>& findings) {
        for (const auto& [label, evidence] : findings) {
          rows << fmt::format("{}\t{}\t{}\t{}\n", label, written, evidence.tokens.size(),
                              fmt::join(evidence.match.numbers, "\t"));
          const auto bytes = std::as_bytes(std::span(evidence.tokens));
          tokens.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
          written += evidence.tokens.size();
        }
      });
  if (!rows.flush() || !tokens.flush()) throw std::runtime_error(folder.string() + ": cannot write there");
  std::filesystem::rename(folder / "rows.part", folder / "rows.tsv");
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-evidence: %s\n", error.what());
  return 2;
}
