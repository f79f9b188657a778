#include "library/store/store.h"

#include "core/base/fail.h"
#include "library/store/file_kind.h"
#include "library/store/tree_page.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kApplicationId = 0x4561726D;  // "Earm"

// docs/file-format.md explains each column. Ids are never reused, so what is cached by id stays true.
constexpr std::array<std::string_view, 9> kSchema{
    "CREATE TABLE settings (fingerprint INTEGER, density INTEGER, fan_out INTEGER, seal INTEGER)",
    "CREATE TABLE songs (id INTEGER PRIMARY KEY AUTOINCREMENT, digest BLOB UNIQUE, milliseconds INTEGER, "
    "format TEXT, seal INTEGER, segment INTEGER)",
    "CREATE INDEX songs_by_segment ON songs (segment)",
    "CREATE TABLE peaks (song INTEGER PRIMARY KEY, seal INTEGER, bytes BLOB)",
    "CREATE TABLE files (id INTEGER PRIMARY KEY AUTOINCREMENT, path TEXT UNIQUE, song INTEGER, size INTEGER, "
    "modified INTEGER, root TEXT, mount TEXT, title TEXT, artist TEXT, seal INTEGER)",
    "CREATE INDEX files_by_song ON files (song)",
    "CREATE TABLE segments (id INTEGER PRIMARY KEY AUTOINCREMENT, seal INTEGER, header BLOB)",
    "CREATE TABLE pages (id INTEGER PRIMARY KEY, seal INTEGER, bytes BLOB)",
    "CREATE TABLE removed (song INTEGER PRIMARY KEY, segment INTEGER)"};

struct Addition {
  int64_t format;
  std::string_view statement;
};
constexpr std::array<Addition, 2> kAdditions{
    {{3,
      "CREATE TABLE details (file INTEGER PRIMARY KEY, album TEXT, isrc TEXT, musicbrainz_id TEXT, "
      "reference TEXT, pinned INTEGER, track INTEGER, start INTEGER, sheet INTEGER, audio_track INTEGER, "
      "seal INTEGER)"},
     {4, "CREATE TABLE phases (song INTEGER PRIMARY KEY, seal INTEGER, bytes BLOB)"}}};

/// Whether the database is a library, as opposed to empty. Throws if it is anything else.
bool holds_library(Database& database) {
  const Transaction snapshot(database, Transaction::Kind::read);
  constexpr FileKind kLibrary{kApplicationId, kFormatVersion, "an earmark library"};
  if (!kLibrary.is_held_by(database)) return false;
  if (database.number("PRAGMA user_version") < 1)
    fail(Error::Kind::library, "{}: not {}", database.name(), kLibrary.name);
  return true;
}

/// Whether it is a library of a format that we read, by "The Database Header" in sqlite.org/fileformat.html.
/// That takes no statement.
bool has_our_header(Database& database) {
  constexpr size_t kUserVersionAt = 60;
  constexpr size_t kApplicationIdAt = 68;
  std::string header(kApplicationIdAt + 4, '\0');
  if (!database.read_pages(1, header.size(), header)) return false;
  const auto field = [&](size_t at) { return static_cast<int64_t>(NumberReader{header, at}.fixed(4)); };
  return field(kApplicationIdAt) == kApplicationId && field(kUserVersionAt) >= 1 &&
         field(kUserVersionAt) <= kFormatVersion;
}

/// Opening a database in the ordinary way may replay its log, so a foreign one must be known before.
void refuse_foreign(const fs::path& path) {
  std::error_code error;
  if (fs::file_size(path, error) == 0) return;
  if (error) fail(Error::Kind::library, "{}: not a file, so not an earmark library", path.string());
  Database database(path, Database::Mode::frozen);
  if (has_our_header(database)) return;
  database.script("PRAGMA writable_schema = ON");  // accept a file that is shorter than its header says
  const bool logged = fs::file_size(path.string() + "-wal", error) > 0 && !error;
  // SQLite takes a file of one byte for an empty database.
  if (!holds_library(database) && (logged || fs::file_size(path, error) == 1)) {
    fail(Error::Kind::library, "{}: not an earmark library", path.string());
  }
}

}  // namespace

Store::Store(const fs::path& path, Access access, const std::optional<StoredSettings>& if_new,
             const std::stop_token& stop)
    : whole_path_(path.empty() ? path : fs::absolute(path)),
      access_(access),
      stop_(stop),
      mark_(FileMark::of(path)) {
  std::error_code error;
  const bool exists = fs::exists(path, error);
  if (error) fail(Error::Kind::library, "{}: {}", path.string(), error.message());
  if (exists) {
    refuse_foreign(path);
  } else if (!if_new) {
    throw NoLibrary(path);
  } else if (path.has_parent_path() && !fs::create_directories(path.parent_path(), error) && error) {
    fail(Error::Kind::library, "{}: cannot make its folder: {}", path.string(), error.message());
  }
  if (access != Access::read && must_be_frozen(path))
    fail(Error::Kind::library, "{}: the file or its folder is read-only", path.string());
  const auto mode = access == Access::read ? Database::Mode::read : Database::Mode::existing;
  database_ = std::make_unique<Database>(path, if_new ? Database::Mode::create : mode, stop);
  if (access == Access::rehearse) database_->script("PRAGMA synchronous = OFF");
  if (access == Access::salvage) database_->script("PRAGMA writable_schema = ON");
  if (!holds_library(*database_)) {
    if (!if_new)
      fail(Error::Kind::library, "{}: an empty file; `earmark index FOLDER` makes a library", path.string());
    create(*if_new);
    mark_ = FileMark::of(path);
  }
  marked_revision_ = revision();
  if (access == Access::read) {
    // Room for the tops of the trees. Filling new memory costs more than reading a page again.
    database_->script("PRAGMA query_only = ON; PRAGMA cache_size = 80; PRAGMA temp_store = MEMORY");
    return;
  }
  if (access != Access::salvage) database_->use_log();
  if (access != Access::rehearse) database_->script("PRAGMA synchronous = FULL");
  database_->script(
      "PRAGMA secure_delete = OFF; PRAGMA cache_size = -16000; PRAGMA journal_size_limit = 67108864");
  if (access != Access::salvage) upgrade();
}

Store::~Store() { database_->checkpoint_on_leaving(); }

void Store::create(const StoredSettings& settings) {
  database_->script("PRAGMA page_size = 4096; PRAGMA auto_vacuum = INCREMENTAL");
  Transaction transaction = write();
  if (holds_library(*database_)) return;  // another process was quicker
  for (const std::string_view statement : kSchema) database_->script(std::string(statement));
  database_->script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = 1", kApplicationId));
  write_settings(settings);
  upgrade();
  transaction.commit();
}

int64_t Store::format() { return database_->number("PRAGMA user_version"); }

void Store::upgrade() {
  if (format() == kFormatVersion) return;
  Transaction transaction = write();
  for (const auto& [since, statement] : kAdditions) {
    if (format() < since) database_->script(std::string(statement));
  }
  if (format() < kFormatVersion) database_->script(fmt::format("PRAGMA user_version = {}", kFormatVersion));
  transaction.commit();
}

Catalogue Store::catalogue() {
  const int64_t version = format();
  return {*database_, {.segments = true, .details = version >= 3, .phases = version >= 4}};
}

std::unique_ptr<Ledger> Store::another() const { return std::make_unique<Store>(whole_path_, Access::read); }

int64_t Store::revision() { return database_->number("PRAGMA data_version"); }

int64_t Store::generation() { return database_->number("PRAGMA schema_version"); }

bool Store::is_stale() {
  const FileMark now = FileMark::of(whole_path_);
  if (database_->is_frozen()) return now != mark_ || !database_->log_is_empty();
  if (now == mark_) return false;
  if (now.inode != mark_.inode) return true;
  try {
    // A checkpoint changes the file too, but it follows a commit that SQLite knows of.
    const int64_t latest = revision();
    if (std::exchange(marked_revision_, latest) == latest) return true;
  } catch (const Error&) {
    return true;
  }
  mark_ = now;
  return false;
}

int64_t Store::bytes() {
  return database_->number("PRAGMA page_count") * static_cast<int64_t>(database_->page_size());
}

void Store::shrink() {
  while (database_->number("PRAGMA auto_vacuum") == 2 && database_->number("PRAGMA freelist_count") > 0) {
    check_stop(stop_);
    Transaction transaction = write();
    database_->run(fmt::format("PRAGMA incremental_vacuum({})", kPagesATurn));
    transaction.commit();
  }
  database_->checkpoint();
}

std::vector<std::string> Store::structural_faults() {
  std::vector<std::string> faults;
  for (const Rows rows = database_->query("PRAGMA integrity_check(20)"); rows->next();) {
    const std::string_view report = rows->bytes(0);
    if (report != "ok") faults.emplace_back(report.substr(report.rfind('\n') + 1));
  }
  std::vector<std::string_view> schema(kSchema.begin(), kSchema.end());
  for (const auto& [since, statement] : kAdditions) {
    if (format() >= since) schema.push_back(statement);
  }
  for (const std::string_view statement : schema) {
    if (database_->number("SELECT count(*) FROM sqlite_schema WHERE sql = ?", statement) != 1) {
      faults.push_back(fmt::format("the schema lacks {}", statement.substr(0, statement.find(" ("))));
    }
  }
  return faults;
}

void Store::copy_to(const std::string& path, const std::stop_token& stop) {
  Database(path, Database::Mode::create, stop).replace_with(*database_, [] {});
}

void Store::replace_with(Store& source, const std::function<void()>& fill) {
  FileLock merging = segments().claim(SegmentTable::Chore::merge);
  FileLock writing = segments().claim(SegmentTable::Chore::write_waiting);
  merging.take(INFINITY, stop_);
  writing.take(INFINITY, stop_);
  database_->replace_with(*source.database_, fill);
}

}  // namespace earmark
