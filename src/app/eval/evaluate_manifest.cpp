#include <map>

#include "app/eval/evaluate.h"
#include "app/eval/manifest.h"
#include "core/base/fail.h"
#include "core/match/identifier.h"
#include "library/audio/audio_reader.h"
#include "library/cluster/open.h"
#include "library/support/parallel.h"
#include "library/support/progress.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"
#include "library/table/table.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

/// A file that a manifest names as a song.
struct Truth {
  std::string path;
  double seconds = 0;
  std::map<SongId, double> starts;  ///< of its songs in it: one, or its cue sheet's tracks
};

/// Finds the manifest's songs in the library: by path, or else by the end of their path, since the
/// manifest may have moved away from the music.
class SongFinder {
 public:
  SongFinder(Finder& finder, fs::path folder, std::vector<std::string> encodings)
      : folder_(std::move(folder)), encodings_(std::move(encodings)) {
    finder.consult([&](Ledger& ledger) {
      ledger.catalogue().each_file("", 0, INT64_MAX, [&](const FileRow& file, const SongRow& row) {
        const Song song = song_of(file, row);
        Truth& truth = by_name_[song.path.filename()][song.path];
        truth.path = song.path;
        truth.seconds = std::max(truth.seconds, song.track_start + song.duration);
        truth.starts[file.song] = song.track_start;
        songs_[file.id] = file.song;
      });
    });
  }

  /// A cell that is no song's name may list several, of which any is right.
  [[nodiscard]] Truth find(const std::string& cell) const {
    if (const Truth* const truth = named(cell)) return *truth;
    const size_t bar = cell.find('|');
    if (bar == std::string::npos)
      fail(Error::Kind::input, "the song {} is not in the library; index it, or leave the cell empty", cell);
    Truth truth = find(cell.substr(0, bar));
    truth.starts.merge(find(cell.substr(bar + 1)).starts);
    return truth;
  }

  /// Where in the true file a song starts, if it is in it.
  [[nodiscard]] std::optional<double> start_in(const Truth& truth, const Song& song) const {
    const auto known = songs_.find(song.id);
    const auto start = truth.starts.find(known == songs_.end() ? 0 : known->second);
    return start == truth.starts.end() ? std::nullopt : std::optional(start->second);
  }

 private:
  [[nodiscard]] const Truth* named(const std::string& cell) const {
    for (const fs::path& spelling : spellings_of(cell, encodings_)) {
      const auto namesakes = by_name_.find(spelling.filename());
      if (namesakes == by_name_.end()) continue;
      const std::string whole = library_path(folder_ / spelling);
      const std::string ending = "/" + spelling.lexically_normal().string();
      std::vector<const Truth*> fitting;
      for (const auto& [path, truth] : namesakes->second) {
        if (path == whole) return &truth;
        if (path.ends_with(ending)) fitting.push_back(&truth);
      }
      if (fitting.size() == 1) return fitting.front();
      if (!fitting.empty())
        fail(Error::Kind::input, "several songs are named {}; give more of the path", cell);
    }
    return nullptr;
  }

  fs::path folder_;
  std::vector<std::string> encodings_;
  std::map<std::string, std::map<std::string, Truth>> by_name_;
  std::map<int64_t, SongId> songs_;
};

/// The level of noise in a name such as "crowd-0dB-5s" or "speech-minus15dB".
std::optional<double> snr_in(std::string_view condition) {
  const size_t end = condition.find("dB");
  if (end == std::string_view::npos || end == 0) return std::nullopt;
  const size_t begin = condition.find_last_not_of("0123456789", end - 1) + 1;
  if (begin == end || end - begin > 3) return std::nullopt;
  const std::string_view before = condition.substr(0, begin);
  const bool negative = before.ends_with("minus") || before == "-" || before.ends_with(" -") ||
                        before.ends_with("--") || before.ends_with("_-");
  return (negative ? -1 : 1) * std::stod(std::string(condition.substr(begin, end - begin)));
}

}  // namespace

std::vector<Trial> evaluate_manifest(const fs::path& library, const fs::path& manifest, bool as_strangers,
                                     const EvaluateOptions& options) {
  const std::shared_ptr<Finder> finder = open_finder(library);
  const Manifest table = parse_manifest(table_bytes(manifest), manifest);
  if (!table.warning.empty()) options.on_warning(table.warning);
  const std::vector<ManifestRow>& rows = table.rows;
  const fs::path folder = manifest.parent_path();
  const SongFinder songs(*finder, folder, table.encodings);

  const auto ask = [&](const ManifestRow& row, bool left_out) {
    Trial trial;
    const Truth truth = row.song.empty() ? Truth() : songs.find(row.song);
    if (!row.song.empty() && row.offset > truth.seconds) {
      fail(Error::Kind::input,
           "the offset {:g} lies past the end of {}, which lasts {:.1f} s; offsets are in seconds",
           *row.offset, row.song, truth.seconds);
    }
    Inquiry inquiry{{options.match, options.top}, options.control.stop, options.counts_only};
    if (left_out) inquiry.left_out = [&](SongId song) { return truth.starts.contains(song); };
    trial.song = left_out ? "" : truth.path;
    trial.condition = left_out ? "" : row.condition;
    if (trial.condition.empty()) trial.condition = trial.song.empty() ? kStranger : "all";
    trial.snr_db = snr_in(trial.condition);
    trial.clip = existing_spelling(folder, row.clip, table.encodings);
    const Stopwatch stopwatch;
    AudioReader clip(Audio::file(trial.clip), kSampleRate);
    const Answer answer = identify(*finder, clip, inquiry);
    trial.milliseconds = 1000 * stopwatch.seconds();
    trial.seconds = std::max(clip.seconds(), clip.header().seconds.value_or(0));
    const auto start =
        answer.candidates.empty() ? std::nullopt : songs.start_in(truth, answer.candidates.front().song);
    trial.mark(
        answer, [&](const Match& each) { return songs.start_in(truth, each.song).has_value(); },
        start && row.offset ? std::optional(*row.offset - *start) : std::nullopt);
    return trial;
  };
  const auto trials_of = [&](const ManifestRow& row) {
    std::vector<Trial> some{ask(row, false)};
    if (as_strangers && !row.song.empty()) some.push_back(ask(row, true));
    return some;
  };
  std::vector<Trial> trials;
  Progress progress{0, 0, rows.size()};
  map_in_order(
      rows.size(), options.jobs, [&](size_t i) { return or_bad_input([&] { return trials_of(rows[i]); }); },
      [&](size_t i, Outcome<std::vector<Trial>> outcome) {
        if (outcome.value) {
          std::ranges::move(*outcome.value, std::back_inserter(trials));
        } else {
          options.on_error(fmt::format("{}, row {}: {}", manifest.string(), rows[i].number, outcome.error));
        }
        count_a_file(progress, options.control);
      });
  return trials;
}

}  // namespace earmark
