#include "app/monitor/log_file.h"

#include "core/base/fail.h"

namespace earmark {
namespace {

constexpr int64_t kLogApplicationId = 0x4561724C;  // "EarL"
constexpr int64_t kLogFormat = 1;

// docs/file-format.md explains the columns.
constexpr std::string_view kLogSchema = R"sql(
CREATE TABLE stations (name TEXT PRIMARY KEY, address TEXT, state TEXT, cause TEXT, heard_until REAL, beat REAL);
CREATE TABLE plays (id INTEGER PRIMARY KEY, station TEXT, started_at REAL, ended_at REAL, start REAL,
  connection INTEGER, status TEXT, noted_at REAL);
CREATE INDEX plays_by_time ON plays (started_at);
CREATE INDEX plays_by_station ON plays (station, ended_at);
CREATE INDEX plays_under_way ON plays (station) WHERE status != 'done';
CREATE TABLE matches (play INTEGER, rank INTEGER, song INTEGER, path TEXT, title TEXT, artist TEXT, duration REAL,
  album TEXT, isrc TEXT, musicbrainz_id TEXT, reference TEXT, track INTEGER, track_start REAL, song_offset REAL,
  confidence REAL, score INTEGER, tempo REAL, pitch REAL, partial INTEGER, PRIMARY KEY (play, rank));
CREATE TABLE gaps (station TEXT, kind TEXT, started_at REAL, ended_at REAL, cause TEXT,
  PRIMARY KEY (station, kind, started_at));
PRAGMA application_id = {}; PRAGMA user_version = {};
)sql";

/// Whether it is a log, as opposed to empty.
bool holds_log(Database& database) {
  const int64_t application = database.number("PRAGMA application_id");
  if (application == 0 && database.number("SELECT count(*) FROM sqlite_schema") == 0) return false;
  if (application != kLogApplicationId)
    fail(Error::Kind::library, "{}: not a log of `earmark monitor`", database.name());
  if (const int64_t format = database.number("PRAGMA user_version"); format > kLogFormat) {
    fail(Error::Kind::library, "{} has format {}, and this earmark reads up to {}; upgrade earmark",
         database.name(), format, kLogFormat);
  }
  return true;
}

}  // namespace

std::unique_ptr<Database> open_log_file(const std::filesystem::path& path, bool writing) {
  std::error_code ignored;
  const bool exists = std::filesystem::exists(path, ignored);
  if (exists) {
    Database untouched(path, Database::Mode::frozen, {}, Database::Content::plays);
    untouched.script("PRAGMA writable_schema = ON");  // a checkpoint may be lengthening it
    holds_log(untouched);
  }
  const bool frozen = exists && !writing && must_be_frozen(path);
  auto database = !exists && !writing ? nullptr
                                      : std::make_unique<Database>(
                                            path, frozen ? Database::Mode::frozen : Database::Mode::create,
                                            std::stop_token(), Database::Content::plays);
  if (!writing) {
    if (!database || !holds_log(*database))
      fail(Error::Kind::library, "{}: no such log; `earmark monitor` makes one", path.string());
    return database;
  }
  {
    Transaction transaction(*database, Transaction::Kind::write);
    if (!holds_log(*database)) database->script(fmt::format(kLogSchema, kLogApplicationId, kLogFormat));
    transaction.commit();
  }
  database->use_log();
  database->script("PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608");
  return database;
}

}  // namespace earmark
