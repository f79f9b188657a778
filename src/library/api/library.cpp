// Opening a library, listing it and changing it.

#include "core/base/fail.h"
#include "earmark/cluster.h"
#include "library/api/state.h"
#include "library/cluster/jobs.h"
#include "library/cluster/open.h"
#include "library/compare/duplicates.h"
#include "library/recognise/stats.h"
#include "library/segments/stored.h"
#include "library/segments/upkeep.h"
#include "library/upkeep/backup.h"
#include "library/upkeep/check.h"
#include "library/upkeep/export.h"
#include "library/upkeep/merge.h"
#include "library/upkeep/relocate.h"
#include "library/upkeep/removal.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

StoredSettings settings_for_new(const fs::path& location, const OpenOptions& options) {
  // If the library is there, `like` is not needed, and may be one of its files under another name.
  std::error_code error;
  const bool is_there = fs::file_size(location, error) > 0 && !error;
  Settings settings = options.like.empty() || is_there
                          ? Settings()
                          : settings_of(*open_ledger(options.like, Ledger::Access::read));
  settings = {options.density.value_or(settings.density), options.fan_out.value_or(settings.fan_out)};
  if (!settings.valid()) {
    fail(Error::Kind::input, "the density must be from {} to {}, and the fan-out from 1 to {}",
         Settings::kLeastDensity, Settings::kMostDensity, Settings::kMostFanOut);
  }
  return to_stored(settings);
}

void check_settings(Ledger& ledger, const OpenOptions& options) {
  const Settings actual = settings_of(ledger);
  if (options.density.value_or(actual.density) == actual.density &&
      options.fan_out.value_or(actual.fan_out) == actual.fan_out)
    return;
  fail(Error::Kind::input,
       "{} was set up with --density {} and --fan-out {}; other settings need a new library", ledger.name(),
       actual.density, actual.fan_out);
}

void copy_for_rehearsal(const fs::path& location, const OpenOptions& options, const fs::path& copy) {
  std::unique_ptr<Ledger> real;
  try {
    real = open_ledger(location, Ledger::Access::read);
    check_settings(*real, options);
  } catch (const NoLibrary&) {
    if (options.access != OpenOptions::Access::create) throw;
  }
  Store store(copy, Store::Access::rehearse, real ? real->settings() : settings_for_new(location, options));
  Transaction transaction = store.write();
  if (real) copy_catalogue(*real, store, false, {});
  transaction.commit();
}

void require_postgres(const fs::path& location, const std::string& name) {
  if (!is_postgres(location)) fail(Error::Kind::input, "{}: only a library on PostgreSQL has a queue", name);
}

}  // namespace

std::string_view version() noexcept { return EARMARK_VERSION; }

std::unique_ptr<Ledger> Library::State::writer(const Control& control) const {
  if (!writable) fail(Error::Kind::library, "{}: opened for searching only", name);
  return open_ledger(location, rehearsal ? Ledger::Access::rehearse : Ledger::Access::write, {},
                     control.stop);
}

std::shared_ptr<Finder> Library::State::searcher() const {
  if (rehearsal) fail(Error::Kind::library, "{}: opened for a dry run, which has no sound in it", name);
  return finder;
}

Library::Library(std::shared_ptr<State> state) : state_(std::move(state)) {}

Library Library::open(const fs::path& file) { return open_with(file, {}); }

Library Library::open_or_create(const fs::path& file) {
  return open_with(file, {OpenOptions::Access::create});
}

Library Library::open_with(const fs::path& file, const OpenOptions& options) {
  auto state = std::make_shared<State>();
  state->name = library_name(file);
  state->location =
      is_postgres(file) || file.empty() ? file : fs::absolute(file);  // the program may change its folder
  state->writable = options.access != OpenOptions::Access::search;
  if (options.dry_run) {
    state->location = state->rehearsal.emplace(fs::temp_directory_path() / "earmark-dry-run").path();
    copy_for_rehearsal(file, options, state->location);
  } else if (state->writable || options.density || options.fan_out) {
    const bool create = options.access == OpenOptions::Access::create;
    check_settings(*open_ledger(file, state->writable ? Ledger::Access::write : Ledger::Access::read,
                                create ? std::optional(settings_for_new(file, options)) : std::nullopt),
                   options);
  }
  state->finder = open_finder(options.dry_run ? state->location : file);
  return Library(std::move(state));
}

std::vector<Added> Library::add(const fs::path& path) {
  std::vector<Added> results;
  index({&path, 1}, {}, [&](const Added& added) { results.push_back(added); });
  return results;
}

void Library::index(Paths paths, const IndexOptions& options, const OnAdded& report, const Control& control) {
  const std::unique_ptr<Ledger> ledger = state_->writer(control);
  Indexer indexer(*ledger, options, control, !state_->rehearsal);
  const auto tasks = indexer.plan(paths);
  upgrade_index(*ledger, control);
  indexer.run(tasks, report);
}

size_t Library::enqueue(Paths paths, const IndexOptions& options, const OnAdded& report,
                        const Control& control) {
  require_postgres(state_->location, state_->name);
  return enqueue_files(*state_->writer(control), paths, options, report, control);
}

void Library::work(unsigned jobs, bool wait, const OnAdded& report, const Control& control) {
  require_postgres(state_->location, state_->name);
  static_cast<void>(state_->writer(control));
  do_jobs(state_->location, jobs, wait, report, control);
}

void Library::merge(const fs::path& other, const OnAdded& report, const Control& control) {
  merge_library(*state_->writer(control), other, report, control);
}

std::optional<Song> Library::edit(int64_t id, const SongDetails& details) {
  return edit_song(*state_->writer(), id, details);
}

std::optional<Song> Library::remove_song(int64_t id) { return forget_song(*state_->writer(), id); }

std::vector<Song> Library::remove(const fs::path& path) { return forget({&path, 1}).removed; }

Removal Library::forget(Paths paths, const Control& control) {
  return forget_paths(*state_->writer(control), paths, control.stop);
}

Removal Library::prune(Paths folders, const Control& control) {
  return prune_folders(*state_->writer(control), folders, control.stop);
}

std::vector<Added> Library::relocate(const fs::path& from, const fs::path& to) {
  return relocate_path(*state_->writer(), from, to);
}

std::vector<Song> Library::songs() const {
  std::vector<Song> songs;
  each_song({}, [&](const Song& song) { songs.push_back(song); });
  return songs;
}

void Library::each_song(const SongQuery& query, const std::function<void(const Song&)>& visit) const {
  int64_t visited = 0;
  state_->finder->consult([&](Ledger& ledger) {
    ledger.catalogue().each_file(query.words, std::max<int64_t>(query.skip, 0) + visited,
                                 query.limit - visited, [&](const FileRow& file, const SongRow& song) {
                                   ++visited;
                                   visit(song_of(file, song));
                                 });
  });
}

int64_t Library::count(std::string_view words) const {
  int64_t songs = 0;
  state_->finder->consult([&](Ledger& ledger) { songs = ledger.catalogue().count_files(words); });
  return songs;
}

std::optional<Song> Library::song(int64_t id) const {
  std::optional<Song> found;
  state_->finder->consult([&](Ledger& ledger) {
    if (const std::optional<FileRow> file = ledger.catalogue().file(id)) found = song_of(ledger, *file);
  });
  return found;
}

std::vector<Song> Library::songs_at(const fs::path& path) const {
  std::vector<Song> songs;
  state_->finder->consult([&](Ledger& ledger) {
    songs.clear();
    for (const FileRow& file : files_named(ledger, path).second) songs.push_back(song_of(ledger, file));
  });
  return songs;
}

std::vector<DuplicateGroup> Library::duplicates(const Control& control) const {
  std::vector<DuplicateGroup> groups;
  state_->searcher()->consult([&](Ledger& ledger) { groups = find_duplicates(ledger, control); });
  return groups;
}

Stats Library::stats() const {
  Stats stats;
  state_->searcher()->consult([&](Ledger& ledger) { stats = stats_of(ledger); });
  return stats;
}

int64_t Library::backup(const fs::path& file, const Control& control) const {
  int64_t songs = 0;
  state_->searcher()->consult([&](Ledger& ledger) { songs = back_up(ledger, file, control); });
  return songs;
}

Exported Library::export_catalogue(const ExportOptions& options, const Control& control) const {
  Exported exported;
  state_->searcher()->consult([&](Ledger& ledger) { exported = export_songs(ledger, options, control); });
  return exported;
}

Health Library::check(const fs::path& file, const Control& control) { return check_library(file, control); }

Repair Library::repair(const fs::path& file, const Control& control) { return repair_library(file, control); }

int64_t Library::restore(const fs::path& file, const fs::path& backup, const Control& control) {
  return restore_library(file, backup, control);
}

}  // namespace earmark
