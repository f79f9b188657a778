#include "app/monitor/log_file.h"

#include <algorithm>

#include "app/monitor/open_file.h"
#include "app/monitor/stations.h"
#include "core/base/fail.h"
#include "library/support/address.h"

namespace earmark {
namespace {

constexpr int64_t kLogApplicationId = 0x4561724C;  // "EarL"
constexpr int64_t kLogFormat = 2;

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
PRAGMA application_id = {}; PRAGMA user_version = 1;
)sql";

/// With TEMP, a reader sees an older log as if it had these, empty.
constexpr std::string_view kAddedInLogFormat2 = R"sql(
CREATE {0} TABLE parts (play INTEGER, start REAL, until REAL, song_offset REAL, end_offset REAL,
  PRIMARY KEY (play, start));
CREATE {0} TABLE interludes (station TEXT, kind TEXT, started_at REAL, ended_at REAL, cause TEXT,
  PRIMARY KEY (started_at, station));
CREATE {0} TABLE events (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT UNIQUE, station TEXT, type TEXT, at REAL,
  body TEXT);
CREATE {0} TABLE receivers (name TEXT PRIMARY KEY, position INTEGER, seen_at REAL);
)sql";

/// In the order of LoggedPlay::Status.
constexpr std::array<std::string_view, 3> kStatuses{"playing", "held", "done"};

constexpr FileKind kLogKind{kLogApplicationId, kLogFormat, "a log of `earmark monitor`"};

Match match_in(const Cursor& row) {
  const auto track = static_cast<int>(row.integer(11));
  const Song song{row.integer(2), row.text(3),
                  row.text(4),    row.text(5),
                  row.real(6),    row.text(7),
                  row.text(8),    row.text(9),
                  row.text(10),   track >= 0 ? std::optional(track) : std::nullopt,
                  row.real(12)};
  return {song,         row.real(13), row.real(14), static_cast<int>(row.integer(15)),
          row.real(16), row.real(17), {},           row.integer(18) != 0};
}

}  // namespace

std::filesystem::path pending_path(const std::filesystem::path& log) {
  std::error_code ignored;  // as SQLite's side files do, it lies beside the real file and not beside a link
  return std::filesystem::weakly_canonical(log, ignored) += "-pending";
}

std::vector<LogUpdate> pending_updates(const std::filesystem::path& log) {
  std::error_code error;
  const bool any = std::filesystem::file_size(pending_path(log), error) > 0 && !error;
  return any ? LogFile(pending_path(log), false).updates() : std::vector<LogUpdate>();
}

bool is_same_play(const AiredPlay& one, const AiredPlay& other) {
  return one.started_at == other.started_at && one.play.match.song.id == other.play.match.song.id;
}

LogFile::LogFile(const std::filesystem::path& path, bool writing, const std::stop_token& stop)
    : database_(open_monitor_file(kLogKind, path, writing, stop)) {
  if (!database_ || !kLogKind.is_held_by(*database_)) {
    if (!writing) fail(Error::Kind::library, "{}: no such log; `earmark monitor` makes one", path.string());
    Transaction transaction(*database_, Transaction::Kind::write);
    if (!kLogKind.is_held_by(*database_)) database_->script(fmt::format(kLogSchema, kLogApplicationId));
    transaction.commit();
  }
  const auto is_old = [&] { return database_->number("PRAGMA user_version") < kLogFormat; };
  if (!writing) {
    if (is_old()) database_->script("PRAGMA temp_store = MEMORY;" + fmt::format(kAddedInLogFormat2, "TEMP"));
    return;
  }
  if (is_old()) {
    Transaction transaction(*database_, Transaction::Kind::write);
    if (is_old())
      database_->script(fmt::format(kAddedInLogFormat2, "") +
                        fmt::format("PRAGMA user_version = {}", kLogFormat));
    transaction.commit();
  }
  database_->use_log();
  database_->script("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608");
}

LogFile::~LogFile() { database_->checkpoint_on_leaving(); }

std::vector<LoggedPlay> LogFile::plays_in(const Rows& rows) {
  std::vector<LoggedPlay> found;
  while (rows->next()) {
    AiredPlay aired{public_name(rows->bytes(1)),
                    without_secrets(rows->bytes(2)),
                    rows->real(3),
                    rows->real(4),
                    {rows->real(5), rows->real(5) + rows->real(4) - rows->real(3), {}}};
    for (const Rows match =
             database_->query("SELECT * FROM matches WHERE play = ? ORDER BY rank", rows->integer(0));
         match->next();)
      (match->integer(1) == 0 ? aired.play.match : aired.play.match.also.emplace_back()) = match_in(*match);
    Play& play = aired.play;
    for (const Rows part =
             database_->query("SELECT * FROM parts WHERE play = ? ORDER BY start", rows->integer(0));
         part->next();)
      play.parts.push_back(
          {play.start + part->real(1), play.start + part->real(2), part->real(3), part->real(4)});
    if (play.parts.empty()) {  // it was logged in format 1
      const double end_offset = play.match.offset + (play.end - play.start) * play.match.tempo;
      play.parts.push_back(
          {play.start, play.end, play.match.offset, std::min(end_offset, play.match.song.duration)});
    }
    const auto status = std::find(kStatuses.begin(), kStatuses.end() - 1, rows->bytes(7)) - kStatuses.begin();
    found.push_back({std::move(aired), rows->integer(6), static_cast<LoggedPlay::Status>(status),
                     rows->real(8), rows->integer(0)});
  }
  return found;
}

std::vector<Gap> LogFile::gaps_in(const Rows& rows) {
  std::vector<Gap> found;
  while (rows->next())
    found.push_back({public_name(rows->bytes(0)), rows->text(1), rows->real(2), rows->real(3),
                     public_cause(rows->text(4))});
  return found;
}

std::vector<Event> LogFile::events_in(const Rows& rows) {
  std::vector<Event> found;
  while (rows->next())
    found.push_back(
        {rows->text(1), rows->text(2), rows->text(3), rows->real(4), rows->text(5), rows->integer(0)});
  return found;
}

std::vector<LogUpdate> LogFile::stations_in(const Rows& rows) {
  std::vector<LogUpdate> found;
  while (rows->next()) {
    found.push_back({{public_name(rows->bytes(0)), without_secrets(rows->bytes(1)), rows->text(2),
                      public_cause(rows->text(3)), rows->real(4)},
                     rows->real(5)});
  }
  return found;
}

std::optional<int64_t> LogFile::find_done(const AiredPlay& aired) {
  // The plus makes SQLite take the index by time.
  for (const LoggedPlay& old :
       plays("WHERE started_at = ? AND +station = ? AND status = 'done'", aired.started_at, aired.station)) {
    if (is_same_play(old.aired, aired)) return old.id;
  }
  return std::nullopt;
}

std::vector<LogUpdate> LogFile::updates() {
  const Transaction snapshot(*database_, Transaction::Kind::read);
  std::vector<LogUpdate> all = stations("");
  for (LogUpdate& update : all) {
    update.plays = plays("WHERE station = ? ORDER BY id", update.station.name);
    update.gaps = gaps("WHERE station = ?", update.station.name);
    update.interludes = interludes("WHERE station = ?", update.station.name);
    update.events = events("WHERE station = ? ORDER BY number", update.station.name);
  }
  return all;
}

void LogFile::apply(const LogUpdate& update, double shortest_gap) {
  const StationState& station = update.station;
  database_->run("INSERT OR REPLACE INTO stations VALUES (?, ?, ?, ?, ?, ?)", station.name, station.address,
                 station.state, station.cause, station.heard_until, update.beat);
  erase_plays("station = ? AND status != 'done'", station.name);
  for (const LoggedPlay& play : update.plays) put(play);
  for (const Gap& gap : update.gaps) {
    database_->run("DELETE FROM gaps WHERE station = ? AND kind = ? AND started_at = ?", gap.station,
                   gap.kind, gap.started_at);
    if (gap.ended_at - gap.started_at >= shortest_gap)
      database_->run("INSERT INTO gaps VALUES (?, ?, ?, ?, ?)", gap.station, gap.kind, gap.started_at,
                     gap.ended_at, gap.cause);
  }
  for (const Interlude& each : update.interludes)
    database_->run("INSERT OR REPLACE INTO interludes VALUES (?, ?, ?, ?, '')", each.station, each.kind,
                   each.started_at, each.ended_at);
  for (const Event& event : update.events)
    database_->run("INSERT OR IGNORE INTO events VALUES (NULL, ?, ?, ?, ?, ?)", event.id, event.station,
                   event.type, event.at, event.body);
}

void LogFile::add_late(const AiredPlay& aired, std::optional<int64_t> replaced) {
  if (replaced) erase_plays("id = ?", *replaced);
  put({aired, 0, LoggedPlay::Status::done, aired.ended_at});
  for (const Interlude& old :
       interludes("WHERE started_at > ?1 - ?4 AND started_at < ?2 AND ended_at > ?1 AND station = ?3",
                  aired.started_at, aired.ended_at, aired.station, kLongestInterludeSeconds)) {
    database_->run("DELETE FROM interludes WHERE started_at = ? AND station = ?", old.started_at,
                   old.station);
    for (const auto& [from, to] :
         {std::pair(old.started_at, aired.started_at), std::pair(aired.ended_at, old.ended_at)}) {
      if (from < to)
        database_->run("INSERT OR REPLACE INTO interludes VALUES (?, ?, ?, ?, '')", old.station, old.kind,
                       from, to);
    }
  }
}

void LogFile::prune_events(double now) {
  constexpr double kDay = 24 * 3600;
  constexpr double kKeptSeconds = 2 * kDay;
  constexpr double kAwaitedSeconds = 30 * kDay;
  // The oldest few at a time, as nothing indexes them by time.
  database_->run(
      "DELETE FROM events WHERE number IN (SELECT number FROM events ORDER BY number LIMIT 1000) AND at < ? "
      "AND "
      "NOT EXISTS (SELECT * FROM receivers WHERE position < number AND seen_at > ?)",
      now - kKeptSeconds, now - kAwaitedSeconds);
}

void LogFile::forget(const std::string& station) {
  erase_plays("station = ?", station);
  database_->run("DELETE FROM gaps WHERE station = ?", station);
  database_->run("DELETE FROM interludes WHERE station = ?", station);
  database_->run("DELETE FROM events WHERE station = ?", station);
  database_->run("DELETE FROM stations WHERE name = ?", station);
}

void LogFile::erase_plays(std::string_view condition, const Value& value) {
  for (const char* const table : {"matches", "parts"})
    database_->run(
        fmt::format("DELETE FROM {} WHERE play IN (SELECT id FROM plays WHERE {})", table, condition), value);
  database_->run(fmt::format("DELETE FROM plays WHERE {}", condition), value);
}

void LogFile::put_parts(int64_t id, const Play& play) {
  database_->run("DELETE FROM parts WHERE play = ?", id);
  for (const Play::Part& part : play.parts)
    database_->run("INSERT OR REPLACE INTO parts VALUES (?, ?, ?, ?, ?)", id, part.start - play.start,
                   part.end - play.start, part.offset, part.end_offset);
}

void LogFile::put(const LoggedPlay& play) {
  const AiredPlay& aired = play.aired;
  if (const auto id = play.status == LoggedPlay::Status::done ? find_done(aired) : std::nullopt) {
    database_->run("UPDATE plays SET ended_at = ?, connection = ? WHERE id = ?", aired.ended_at,
                   play.connection, *id);
    return put_parts(*id, aired.play);
  }
  const int64_t id =
      database_->number("INSERT INTO plays VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) RETURNING id", aired.station,
                        aired.started_at, aired.ended_at, aired.play.start, play.connection,
                        kStatuses.at(static_cast<size_t>(play.status)), play.noted_at);
  put_parts(id, aired.play);
  for (size_t rank = 0; rank <= aired.play.match.also.size(); ++rank) {
    const Match& match = rank == 0 ? aired.play.match : aired.play.match.also[rank - 1];
    const Song& song = match.song;
    database_->run("INSERT INTO matches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", id,
                   static_cast<int64_t>(rank), song.id, song.path.native(), song.title, song.artist,
                   song.duration, song.album, song.isrc, song.musicbrainz_id, song.reference,
                   song.track.value_or(-1), song.track_start, match.offset, match.confidence, match.score,
                   match.tempo, match.pitch, match.partial ? 1 : 0);
  }
}

}  // namespace earmark
