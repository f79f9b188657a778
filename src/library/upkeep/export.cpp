#include "library/upkeep/export.h"

#include <map>
#include <set>

#include "core/base/fail.h"
#include "core/catalogue/format.h"
#include "library/segments/stored.h"
#include "library/support/progress.h"
#include "library/support/stop.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

/// The files that are chosen, by their sound. Copies are oldest first, as a search names them.
std::map<SongId, std::vector<Song>> chosen_songs(Ledger& ledger, const ExportOptions& options) {
  std::set<int64_t> at_paths;
  for (const std::filesystem::path& path : options.paths) {
    const std::vector<FileRow> files = files_named(ledger, path).second;
    if (files.empty()) fail(Error::Kind::input, "{}: not in the library", path.string());
    for (const FileRow& file : files) at_paths.insert(file.id);
  }
  std::map<SongId, std::vector<Song>> chosen;
  ledger.catalogue().each_file(options.words, 0, INT64_MAX, [&](const FileRow& file, const SongRow& song) {
    if (options.paths.empty() || at_paths.contains(file.id)) chosen[file.song].push_back(song_of(file, song));
  });
  if (chosen.empty())
    fail(Error::Kind::input, "{}: no song{} to export", ledger.name(),
         options.words.empty() ? "" : fmt::format(" with \"{}\"", options.words));
  for (auto& [sound, copies] : chosen) std::ranges::sort(copies, {}, &Song::id);
  return chosen;
}

}  // namespace

Exported export_songs(Ledger& ledger, const ExportOptions& options, const Control& control) {
  const std::map<SongId, std::vector<Song>> chosen = chosen_songs(ledger, options);
  std::vector<double> durations;
  durations.reserve(chosen.size());
  for (const auto& [sound, copies] : chosen) durations.push_back(copies.front().duration);
  check_catalogue_size(durations);

  CatalogueWriter writer(settings_of(ledger));
  std::vector<Song> songs;
  Progress progress{0, 0, chosen.size()};
  for (const auto& [sound, copies] : chosen) {
    check_stop(control.stop);
    const Fingerprint print = fingerprint_of(ledger, sound);
    writer.add(copies, options.compact ? compacted(print) : print);
    songs.insert(songs.end(), copies.begin(), copies.end());
    count_a_file(progress, control);
  }
  return {std::move(writer).finish(), std::move(songs)};
}

}  // namespace earmark
