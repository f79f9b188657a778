#include "library/cluster/mirror.h"

#include "library/segments/upkeep.h"
#include "library/store/shared_store.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr int64_t kChangesABatch = 128;

void add_place_table(Store& store) {
  Transaction transaction = store.write();
  store.connection().script(
      "CREATE TABLE IF NOT EXISTS mirror (position INTEGER, stamp INTEGER, whole INTEGER)");
  transaction.commit();
}

}  // namespace

void Mirror::open(const std::optional<StoredSettings>& settings, const std::stop_token& stop) {
  ready_ = false;
  store_.reset();
  store_ = std::make_unique<Store>(file_, Store::Access::write, settings, stop);
  mark_ = FileMark::of(file_);
  add_place_table(*store_);
}

Mirror::Place Mirror::place_of(Ledger& cache) {
  const Rows rows = cache.connection().query("SELECT position, stamp, whole FROM mirror");
  return rows->next() ? Place{rows->integer(0), rows->integer(1), rows->integer(2) != 0} : Place();
}

void Mirror::start_over(const StoredSettings& settings) {
  ready_ = false;
  const ScratchFile scratch(file_.string() + ".empty");
  Store empty(scratch.path(), Store::Access::write, settings);
  add_place_table(empty);
  store_->replace_with(empty, [] {});
}

void Mirror::copy_song(Ledger& truth, SongId song) {
  Catalogue cache = store_->catalogue();
  const std::vector<FileRow> files = truth.catalogue().files_of(song);
  if (!files.empty() && !cache.song(song))
    cache.add_song(truth.catalogue().song(song).value(), truth.catalogue().peaks(song));
  if (!files.empty() && cache.lacks_phases(song)) cache.add_phases(song, truth.catalogue().phases(song));
  cache.set_files(song, files);
  cache.drop_if_unused(song);
}

/// A change only names a song, and what is copied is the song as it is now. So taking one twice does no harm.
bool Mirror::take_some(Ledger& truth, const std::stop_token& stop) {
  if (!store_ || FileMark::of(file_).inode != mark_.inode) open(truth.settings(), stop);
  const Place from = place_of(*store_);  // before the snapshot, as another process may be ahead of us
  position_ = from.position;
  if (!from.whole) ready_ = false;
  const Transaction snapshot = truth.read();
  check_whole(truth.connection());
  // Another stamp means another history: the library was made anew or restored, lost its last commits in a
  // failover, or has had its changes pruned past our place.
  if (truth.settings() != store_->settings() ||
      truth.connection().number("SELECT stamp FROM changes WHERE id = ?", from.position) != from.stamp) {
    start_over(truth.settings());
    return true;
  }
  Place to = from;
  std::vector<SongId> songs;
  for (const Rows rows =
           truth.connection().query("SELECT id, stamp, song FROM changes WHERE id > ? ORDER BY id LIMIT ?",
                                    from.position, kChangesABatch);
       rows->next();) {
    to = {rows->integer(0), rows->integer(1), from.whole};
    if (share_.has(rows->integer(2)) && std::ranges::count(songs, rows->integer(2)) == 0)
      songs.push_back(rows->integer(2));
  }
  to.whole |= to.position == from.position;
  if (to == from) return false;
  Transaction transaction = store_->write();
  if (place_of(*store_) != from) return true;
  for (const SongId song : songs) copy_song(truth, song);
  store_->connection().run("DELETE FROM mirror");
  store_->connection().run("INSERT INTO mirror VALUES (?, ?, ?)", to.position, to.stamp,
                           int64_t{to.whole ? 1 : 0});
  transaction.commit();
  return true;
}

bool Mirror::catch_up(Ledger& truth, const std::stop_token& stop) {
  bool changed = false;
  try {
    while (take_some(truth, stop)) {
      check_stop(stop);
      changed = true;
      if (!ready_) index_if_due(*store_, stop);  // later on, a merge must not hold up new songs
    }
    if (!ready_) {
      upgrade_index(*store_, {stop});
      settle_index(*store_, stop);
    }
  } catch (const Damage& damage) {
    if (!std::string_view(damage.what()).starts_with(file_.native())) throw;
    ready_ = false;
    store_.reset();
    std::error_code ignored;
    for (const char* const ending : {"", "-wal", "-shm"})
      std::filesystem::remove(file_.string() + ending, ignored);
    throw Error(Error::Kind::unavailable,
                file_.string() + ": this cache was damaged, and is being made anew");
  }
  become_ready();
  return changed;
}

bool Mirror::trust_the_file() {
  if (std::error_code ignored; !ready_ && std::filesystem::exists(file_, ignored)) {
    open(std::nullopt, {});
    position_ = place_of(*store_).position;
    if (place_of(*store_).whole) become_ready();
    store_.reset();
  }
  return ready_;
}

void Mirror::become_ready() {
  if (!collection_) collection_ = std::make_unique<Collection>(file_);
  ready_ = true;
}

std::unique_ptr<Corpus> Mirror::view(const std::stop_token& stop) {
  std::unique_ptr<Corpus> found = ready_ ? collection_->view(stop) : nullptr;
  // It may have begun to start over meanwhile, in this process or in another.
  bool whole = false;
  if (found) collection_->consult([&](Ledger& cache) { whole = place_of(cache).whole; });
  return whole && ready_ ? std::move(found) : nullptr;
}

void Mirror::close() {
  ready_ = false;
  store_.reset();
  collection_.reset();
}

void Mirror::tidy(const std::stop_token& stop) const {
  Store store(file_, Store::Access::write, {}, stop);
  settle_index(store, stop);
}

}  // namespace earmark
