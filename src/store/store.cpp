#include "store/store.h"

#include <unistd.h>

#include <chrono>
#include <thread>

#include "store/seal.h"
#include "support/fail.h"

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

/// Whether the database is a library, as opposed to empty. Throws if it is anything else.
bool holds_library(Database& database) {
  const Transaction snapshot(database, Transaction::Kind::read);
  const int64_t application = database.number("PRAGMA application_id");
  if (application == 0 && database.number("SELECT count(*) FROM sqlite_schema") == 0) return false;
  if (application != kApplicationId)
    fail(Error::Kind::library, "{}: not an earmark library", database.path());
  const int64_t format = database.number("PRAGMA user_version");
  if (format > kFormatVersion) {
    fail(Error::Kind::library, "{} has format {}, and this earmark reads up to {}; upgrade earmark",
         database.path(), format, kFormatVersion);
  }
  if (format < 1) fail(Error::Kind::library, "{}: not an earmark library", database.path());
  return true;
}

/// Opening a database in the ordinary way may replay its log, so a foreign one must be known before.
void refuse_foreign(const fs::path& path) {
  std::error_code error;
  if (fs::file_size(path, error) == 0) return;
  if (error) fail(Error::Kind::library, "{}: not a file, so not an earmark library", path.string());
  Database database(path, Database::Mode::frozen);
  database.script("PRAGMA writable_schema = ON");  // accept a file that is shorter than its header says
  const bool logged = fs::file_size(path.string() + "-wal", error) > 0 && !error;
  // SQLite takes a file of one byte for an empty database.
  if (!holds_library(database) && (logged || fs::file_size(path, error) == 1)) {
    fail(Error::Kind::library, "{}: not an earmark library", path.string());
  }
}

/// WAL mode needs side files. Where they cannot be made and none exist, nobody is writing.
bool is_frozen(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  const bool writable = eaccess(real.c_str(), W_OK) == 0 && eaccess(real.parent_path().c_str(), W_OK) == 0;
  return !writable && !fs::exists(real.string() + "-wal", error);
}

}  // namespace

Store::Store(const fs::path& path, Access access, const std::optional<StoredSettings>& if_new) {
  std::error_code error;
  const bool exists = fs::exists(path, error);
  if (error) fail(Error::Kind::library, "{}: {}", path.string(), error.message());
  if (exists) {
    refuse_foreign(path);
  } else if (!if_new) {
    fail(Error::Kind::library, "{}: no such library; `earmark index FOLDER` makes one", path.string());
  } else if (path.has_parent_path() && !fs::create_directories(path.parent_path(), error) && error) {
    fail(Error::Kind::library, "{}: cannot make its folder: {}", path.string(), error.message());
  }
  auto mode = if_new ? Database::Mode::create : Database::Mode::existing;
  if (exists && is_frozen(path)) {
    if (access != Access::read)
      fail(Error::Kind::library, "{}: the file or its folder is read-only", path.string());
    mode = Database::Mode::frozen;
  }
  database_ = std::make_unique<Database>(path, mode);
  if (access == Access::salvage) database_->script("PRAGMA writable_schema = ON");
  if (!holds_library(*database_)) {
    if (!if_new)
      fail(Error::Kind::library, "{}: an empty file; `earmark index FOLDER` makes a library", path.string());
    create(*if_new);
  }
  if (access == Access::read) {
    // Room for the tops of the trees. Filling new memory costs more than reading a page again.
    database_->script("PRAGMA query_only = ON; PRAGMA cache_size = 80");
    return;
  }
  // Changing the journal does not wait for other connections, as other statements do.
  for (int attempt = 0; access == Access::write; ++attempt) {
    try {
      database_->script("PRAGMA journal_mode = WAL");
      break;
    } catch (const Error& failure) {
      if (attempt == 100 || failure.kind() != Error::Kind::library) throw;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  database_->script(
      "PRAGMA synchronous = NORMAL; PRAGMA secure_delete = OFF; PRAGMA cache_size = -16000;"
      "PRAGMA journal_size_limit = 67108864");
}

void Store::create(const StoredSettings& settings) {
  database_->script("PRAGMA page_size = 4096; PRAGMA auto_vacuum = INCREMENTAL");
  Transaction transaction = write();
  if (holds_library(*database_)) return;  // another process was quicker
  for (const std::string_view statement : kSchema) database_->script(std::string(statement));
  database_->script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = 1", kApplicationId));
  database_->run("INSERT INTO settings VALUES (?, ?, ?, ?)", settings.fingerprint, settings.density,
                 settings.fan_out, seal_of(settings.fingerprint, settings.density, settings.fan_out));
  transaction.commit();
}

StoredSettings Store::settings(bool trusting) {
  Rows rows = database_->query("SELECT fingerprint, density, fan_out, seal FROM settings");
  if (!rows.next()) fail_damaged(path(), "its settings are missing");
  const StoredSettings settings{rows.integer(0), rows.integer(1), rows.integer(2)};
  if (!trusting && rows.integer(3) != seal_of(settings.fingerprint, settings.density, settings.fan_out)) {
    fail_damaged(path(), "its settings fail their checksum");
  }
  return settings;
}

int64_t Store::revision() { return database_->number("PRAGMA data_version"); }

int64_t Store::bytes() {
  return database_->number("PRAGMA page_count") * database_->number("PRAGMA page_size");
}

void Store::shrink() {
  // In steps, as the pages that move pass through the log.
  while (database_->number("PRAGMA auto_vacuum") == 2 && database_->number("PRAGMA freelist_count") > 0) {
    database_->run("PRAGMA incremental_vacuum(16384)");
  }
  database_->checkpoint();
}

std::vector<std::string> Store::structural_faults() {
  std::vector<std::string> faults;
  for (Rows rows = database_->query("PRAGMA integrity_check(20)"); rows.next();) {
    const std::string_view report = rows.bytes(0);
    if (report != "ok") faults.emplace_back(report.substr(report.rfind('\n') + 1));
  }
  for (const std::string_view statement : kSchema) {
    if (database_->number("SELECT count(*) FROM sqlite_schema WHERE sql = ?", statement) != 1) {
      faults.push_back(fmt::format("the schema lacks {}", statement.substr(0, statement.find(" ("))));
    }
  }
  return faults;
}

void Store::replace_with(Store& source, const std::function<void()>& fill) {
  database_->replace_with(*source.database_, fill);
}

}  // namespace earmark
