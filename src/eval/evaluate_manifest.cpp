#include <map>

#include "eval/evaluate.h"
#include "eval/manifest.h"
#include "support/fail.h"
#include "support/parallel.h"
#include "support/stopwatch.h"
#include "support/text.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

/// What a cell may mean: its own bytes, or those in UTF-8, with Windows' separators or without.
/// The first that names something is taken, so a wrong guess at the code page cannot pass unseen.
std::vector<fs::path> spellings_of(const std::string& cell) {
  std::vector<fs::path> spellings;
  for (std::string text : {cell, guess_text(cell), to_utf8(cell, "MACINTOSH").value_or(cell)}) {
    spellings.emplace_back(text);
    std::ranges::replace(text, '\\', '/');
    spellings.emplace_back(text);
  }
  return spellings;
}

/// Finds the manifest's songs in the library: by path, or else by the end of their path, since the
/// manifest may have moved away from the music.
class SongFinder {
 public:
  SongFinder(Collection& collection, fs::path folder) : folder_(std::move(folder)) {
    collection.borrow()->store.catalogue().each_file("", 0, INT64_MAX, [&](const FileRow& file) {
      by_name_.emplace(fs::path(file.path).filename(), std::pair(file.path, file.song));
    });
  }

  [[nodiscard]] std::pair<std::string, SongId> find(const std::string& cell) const {
    for (const fs::path& spelling : spellings_of(cell)) {
      const std::string whole = library_path(folder_ / spelling);
      const std::string ending = "/" + spelling.lexically_normal().string();
      std::vector<std::pair<std::string, SongId>> fitting;
      for (auto [at, end] = by_name_.equal_range(spelling.filename()); at != end; ++at) {
        if (at->second.first == whole) return at->second;
        if (at->second.first.ends_with(ending)) fitting.push_back(at->second);
      }
      if (fitting.size() == 1) return fitting.front();
      if (!fitting.empty())
        fail(Error::Kind::input, "several songs are named {}; give more of the path", cell);
    }
    fail(Error::Kind::input, "the song {} is not in the library; index it, or leave the cell empty", cell);
  }

  [[nodiscard]] SongId song_at(const fs::path& path) const {
    for (auto [at, end] = by_name_.equal_range(path.filename()); at != end; ++at) {
      if (at->second.first == path) return at->second.second;
    }
    return 0;
  }

 private:
  fs::path folder_;
  std::multimap<std::string, std::pair<std::string, SongId>> by_name_;
};

fs::path find_clip(const fs::path& folder, const std::string& cell) {
  for (const fs::path& spelling : spellings_of(cell)) {
    if (std::error_code ignored; fs::exists(folder / spelling, ignored)) return folder / spelling;
  }
  return folder / cell;
}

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

std::vector<Trial> evaluate_manifest(Collection& collection, const fs::path& manifest,
                                     const EvaluateOptions& options) {
  const auto source = open_file(manifest);
  const auto size = static_cast<size_t>(source->size().value_or(INT64_MAX));
  const std::vector<ManifestRow> rows =
      parse_manifest(source->bytes(0, std::min(size, kMostManifestBytes + 1)), manifest);
  const fs::path folder = manifest.parent_path();
  const SongFinder songs(collection, folder);

  const auto ask = [&](const ManifestRow& row) {
    Trial trial;
    SongId truth = -1;
    if (!row.song.empty()) std::tie(trial.song, truth) = songs.find(row.song);
    trial.condition = row.condition;
    if (trial.condition.empty()) trial.condition = row.song.empty() ? kStranger : "all";
    trial.snr_db = snr_in(trial.condition);
    trial.clip = find_clip(folder, row.clip);
    const Stopwatch stopwatch;
    AudioReader clip(open_file(trial.clip), kSampleRate);
    const Answer answer = identify(collection, clip, options.identify);
    trial.milliseconds = 1000 * stopwatch.seconds();
    trial.seconds = std::max(clip.seconds(), clip.header().seconds.value_or(0));
    trial.mark(answer,
               !answer.candidates.empty() && songs.song_at(answer.candidates.front().song.path) == truth,
               row.offset);
    return trial;
  };
  std::vector<Trial> trials;
  map_in_order(
      rows.size(), options.jobs, [&](size_t i) { return or_bad_input([&] { return ask(rows[i]); }); },
      [&](size_t i, Outcome<Trial> outcome) {
        if (outcome.value) {
          trials.push_back(std::move(*outcome.value));
        } else {
          options.on_error(fmt::format("{}, row {}: {}", manifest.string(), rows[i].number, outcome.error));
        }
        options.on_progress(i + 1, rows.size());
      });
  return trials;
}

}  // namespace earmark
