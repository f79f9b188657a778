#include "app/monitor/air_store.h"

#include "app/monitor/open_file.h"
#include "core/base/fail.h"
#include "core/fingerprint/settings.h"
#include "core/fingerprint/units.h"

namespace earmark {
namespace {

constexpr int64_t kAirApplicationId = 0x45617241;  // "EarA"
constexpr int64_t kAirFormat = 1;
static_assert(kFingerprintVersion == 1, "the kept air holds peaks, so other ones need another format");

constexpr std::string_view kAirSchema = R"sql(
CREATE TABLE air (id INTEGER PRIMARY KEY, station TEXT, started_at REAL, frames INTEGER, peaks BLOB);
CREATE INDEX air_by_station ON air (station, started_at, frames);
PRAGMA application_id = {}; PRAGMA user_version = {};
)sql";

constexpr FileKind kAirKind{kAirApplicationId, kAirFormat, "air that `earmark monitor` kept"};

}  // namespace

AirStore::AirStore(const std::filesystem::path& log, bool writing, const std::stop_token& stop) {
  std::error_code ignored;
  const std::filesystem::path path = std::filesystem::weakly_canonical(log, ignored) += "-air";
  database_ = open_monitor_file(kAirKind, path, writing, stop);
  if (!database_ || !kAirKind.is_held_by(*database_)) {
    if (!writing)
      fail(Error::Kind::library, "{}: no air has been kept; `earmark monitor --keep 7d` keeps it",
           log.string());
    database_->script("PRAGMA auto_vacuum = FULL");
    Transaction transaction(*database_, Transaction::Kind::write);
    if (!kAirKind.is_held_by(*database_))
      database_->script(fmt::format(kAirSchema, kAirApplicationId, kAirFormat));
    transaction.commit();
  }
  if (!writing) return;
  database_->use_log();
  database_->script(
      "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 1048576; PRAGMA wal_autocheckpoint = 100; "
      "PRAGMA busy_timeout = 200");
}

void AirStore::add(std::span<const AirPiece> pieces, const Keeping& keeping, double now) {
  Transaction transaction(*database_, Transaction::Kind::write);
  for (const AirPiece& piece : pieces)
    database_->run("INSERT INTO air VALUES (NULL, ?, ?, ?, ?)", piece.station, piece.started_at, piece.frames,
                   Blob{piece.peaks});
  const auto is_too_large = [&] {
    const int64_t pages = database_->number("PRAGMA page_count") - database_->number("PRAGMA freelist_count");
    return pages * static_cast<int64_t>(database_->page_size()) > keeping.bytes;
  };
  while (database_->number(
             "DELETE FROM air WHERE id = (SELECT min(id) FROM air) AND (started_at < ? OR ?) RETURNING id",
             now - keeping.seconds, int64_t{is_too_large() ? 1 : 0}) != 0) {
  }
  transaction.commit();
}

void AirStore::each_piece(const std::string& station, double from, double to,
                          const std::function<void(const AirPiece&)>& visit) {
  for (double last = std::nextafter(from, -INFINITY);;) {
    std::vector<AirPiece> some;
    for (const Rows rows = database_->query(
             "SELECT started_at, frames, peaks FROM air WHERE station = ? AND started_at > ? AND "
             "started_at < ? ORDER BY started_at LIMIT 500",
             station, last, to);
         rows->next();)
      some.push_back({station, rows->real(0), rows->integer(1), rows->text(2)});
    if (some.empty()) return;
    std::ranges::for_each(some, visit);
    last = some.back().started_at;
  }
}

double AirStore::seconds(const LogQuery& query) {
  return to_seconds(static_cast<double>(database_->number(
      "SELECT sum(frames) FROM air WHERE ? IN ('', station) AND started_at >= ? AND started_at < ?",
      query.station, query.from, query.to)));
}

}  // namespace earmark
