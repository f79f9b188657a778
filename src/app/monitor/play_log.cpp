#include "app/monitor/play_log.h"

#include <algorithm>

#include "app/monitor/log_file.h"
#include "core/base/fail.h"
#include "library/support/digest.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

constexpr double kShortestGapSeconds = 2;
/// A monitor that has not written for so long is not running.
constexpr double kLongestBeatSeconds = 10;
/// The clock is no surer than this across two connections.
constexpr double kClockSlack = 3;
constexpr double kLongestBreakSeconds = 15 * 60;

/// When the song would have started, had it been played from its start.
double origin_of(const AiredPlay& aired) {
  return aired.started_at - aired.play.match.offset / aired.play.match.tempo;
}

bool has_song(const Match& match, const Song& song) {
  const auto is_it = [&](const Match& each) {
    return each.song.path == song.path && each.song.track == song.track;
  };
  return is_it(match) || std::ranges::any_of(match.also, is_it);
}

/// Whether two sightings, from two connections, are of one play.
bool goes_on(const AiredPlay& earlier, const AiredPlay& later) {
  const Match& match = later.play.match;
  if (!has_song(match, earlier.play.match.song)) return false;
  const double overlap =
      std::min(earlier.ended_at, later.ended_at) - std::max(earlier.started_at, later.started_at);
  const double shorter = std::min(earlier.ended_at - earlier.started_at, later.ended_at - later.started_at);
  const bool on_one_line =
      std::abs(origin_of(earlier) - origin_of(later)) < std::min(kClockSlack, match.song.duration / 2);
  // A song repeats its bars, so either offset may be of the wrong repetition.
  const bool caught_midway = later.play.start < kClockSlack && match.offset > kClockSlack &&
                             later.started_at < origin_of(earlier) + match.song.duration - kClockSlack;
  return overlap > shorter / 2 || on_one_line || caught_midway;
}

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

struct PlayLog::Entry {
  AiredPlay aired;
  int64_t connection = 0;
  std::string status;  ///< "playing", "held" or "done"
  int64_t id = 0;
};

PlayLog::PlayLog(const std::filesystem::path& path, bool writing) : database_(open_log_file(path, writing)) {}

PlayLog::~PlayLog() {
  try {
    if (database_->has_written()) database_->checkpoint();
  } catch (const Error&) {
    // The write-ahead log stays, and the next connection reads it.
  }
}

std::vector<PlayLog::Entry> PlayLog::entries(std::string_view condition, const auto&... values) {
  std::vector<Entry> found;
  const Rows rows = database_->query(
      fmt::format("SELECT id, station, address, started_at, ended_at, start, connection, status "
                  "FROM plays LEFT JOIN stations ON name = station WHERE {}",
                  condition),
      values...);
  while (rows->next()) {
    AiredPlay aired{rows->text(1),
                    rows->text(2),
                    rows->real(3),
                    rows->real(4),
                    {rows->real(5), rows->real(5) + rows->real(4) - rows->real(3), {}}};
    for (const Rows match =
             database_->query("SELECT * FROM matches WHERE play = ? ORDER BY rank", rows->integer(0));
         match->next();)
      (match->integer(1) == 0 ? aired.play.match : aired.play.match.also.emplace_back()) = match_in(*match);
    found.push_back({std::move(aired), rows->integer(6), rows->text(7), rows->integer(0)});
  }
  return found;
}

void PlayLog::insert(const Entry& entry) {
  const AiredPlay& aired = entry.aired;
  const int64_t id = database_->number(
      "INSERT INTO plays VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?) RETURNING id", entry.id, aired.station,
      aired.started_at, aired.ended_at, aired.play.start, entry.connection, entry.status, utc_now());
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

void PlayLog::erase(const Entry& entry) {
  database_->run("DELETE FROM plays WHERE id = ?", entry.id);
  database_->run("DELETE FROM matches WHERE play = ?", entry.id);
}

/// The result stands for both, and has the status "done" and an id if the earlier one had been reported.
PlayLog::Entry PlayLog::joined_to_earlier(Entry entry) {
  const AiredPlay& later = entry.aired;
  for (Entry& old : entries(
           "station = ? AND ended_at > ? AND connection != ? AND status != 'playing' ORDER BY ended_at DESC",
           later.station, later.started_at - kLongestBreakSeconds, entry.connection)) {
    if (!goes_on(old.aired, later)) continue;
    erase(old);
    // What has been reported stays as it is, unless more of it was heard.
    if (later.ended_at > old.aired.ended_at + (old.status == "done" ? kClockSlack : 0))
      old.aired.ended_at = later.ended_at;
    old.aired.play.end = old.aired.play.start + old.aired.ended_at - old.aired.started_at;
    old.connection = entry.connection;
    if (old.status != "done") std::tie(old.status, old.id) = std::pair(entry.status, 0);
    return old;
  }
  entry.id = 0;
  return entry;
}

std::vector<AiredPlay> PlayLog::note(const News& news) {
  const std::lock_guard lock(mutex_);
  Transaction transaction(*database_, Transaction::Kind::write);
  for (const Entry& old : entries("station = ? AND status != 'done' AND status = 'playing'", news.station))
    erase(old);
  std::vector<AiredPlay> fresh;
  for (const AiredPlay& aired : news.ended) {
    const Entry entry = joined_to_earlier({aired, news.connection, "done"});
    insert(entry);
    if (entry.id == 0) fresh.push_back(entry.aired);
  }
  for (const AiredPlay& aired : news.playing)
    insert(news.cut ? joined_to_earlier({aired, news.connection, "held"})
                    : Entry{aired, news.connection, "playing"});
  transaction.commit();
  return fresh;
}

void PlayLog::hold_playing(const std::string& station) {
  const std::lock_guard lock(mutex_);
  Transaction transaction(*database_, Transaction::Kind::write);
  for (const Entry& entry : entries("station = ? AND status != 'done' AND status = 'playing'", station)) {
    erase(entry);
    insert(joined_to_earlier({entry.aired, entry.connection, "held"}));
  }
  transaction.commit();
}

void PlayLog::adopt(StationState& station) {
  constexpr uint64_t kClaims = uint64_t{1} << 60U;
  const std::lock_guard lock(mutex_);
  if (!claims_
           .emplace_back(
               database_->claim(static_cast<int64_t>(kClaims + hashing::checksum(station.name, 0) % kClaims)))
           .try_take())
    fail(Error::Kind::input, "{}: another monitor is logging {} here", database_->name(), station.name);
  Transaction transaction(*database_, Transaction::Kind::write);
  hold_playing(station.name);
  database_->run("UPDATE plays SET noted_at = ? WHERE station = ? AND status != 'done'", utc_now(),
                 station.name);
  station.heard_until = utc_now();
  if (const Rows old = database_->query("SELECT beat FROM stations WHERE name = ?", station.name);
      old->next())
    note(Gap{station.name, "off", old->real(0), station.heard_until});
  beat({&station, 1}, INFINITY);
  transaction.commit();
}

void PlayLog::note(const Gap& gap) {
  const std::lock_guard lock(mutex_);
  Transaction transaction(*database_, Transaction::Kind::write);
  database_->run("DELETE FROM gaps WHERE station = ? AND kind = ? AND started_at = ?", gap.station, gap.kind,
                 gap.started_at);
  if (gap.ended_at - gap.started_at >= kShortestGapSeconds)
    database_->run("INSERT INTO gaps VALUES (?, ?, ?, ?, ?)", gap.station, gap.kind, gap.started_at,
                   gap.ended_at, gap.cause);
  transaction.commit();
}

std::vector<AiredPlay> PlayLog::beat(std::span<const StationState> stations, double patience) {
  const std::lock_guard lock(mutex_);
  Transaction transaction(*database_, Transaction::Kind::write);
  const double now = utc_now();
  std::vector<AiredPlay> fresh;
  for (const StationState& station : stations) {
    database_->run("INSERT OR REPLACE INTO stations VALUES (?, ?, ?, ?, ?, ?)", station.name, station.address,
                   station.state, station.cause, station.heard_until, now);
    if (station.state == "outage")
      note(Gap{station.name, station.state, station.heard_until, now, station.cause});
    for (const Entry& held : entries("station = ? AND status != 'done' AND status = 'held' AND noted_at <= ?",
                                     station.name, now - patience)) {
      const auto continues = [&](const Entry& other) { return goes_on(held.aired, other.aired); };
      if (std::ranges::any_of(
              entries("station = ? AND status != 'done' AND status = 'playing'", station.name), continues))
        continue;
      database_->run("UPDATE plays SET status = 'done' WHERE id = ?", held.id);
      fresh.push_back(held.aired);
    }
  }
  transaction.commit();
  return fresh;
}

void PlayLog::each_play(const LogQuery& query, const std::function<bool(const AiredPlay&)>& visit) {
  const std::lock_guard lock(mutex_);
  const Transaction snapshot(*database_, Transaction::Kind::read);
  for (std::pair<double, int64_t> last{query.from, 0};;) {
    const std::vector<Entry> some = entries(
        "(started_at, id) > (?1, ?2) AND started_at < ?3 AND ?4 IN ('', station) AND status != 'playing' "
        "ORDER BY started_at, id LIMIT 1000",
        last.first, last.second, query.to, query.station);
    if (some.empty() || !std::ranges::all_of(some, visit, &Entry::aired)) return;
    last = {some.back().aired.started_at, some.back().id};
  }
}

std::vector<Gap> PlayLog::gaps(const LogQuery& query) {
  const std::lock_guard lock(mutex_);
  const Rows rows = database_->query(
      "SELECT station, kind, max(started_at, ?1), min(ended_at, ?2), cause FROM "
      "(SELECT * FROM gaps UNION ALL SELECT name, 'off', beat, ?4, '' FROM stations WHERE beat < ?4 - ?5) "
      "WHERE ended_at > ?1 AND started_at < ?2 AND ?3 IN ('', station) ORDER BY started_at, station",
      query.from, query.to, query.station, utc_now(), kLongestBeatSeconds);
  std::vector<Gap> found;
  while (rows->next())
    found.push_back({rows->text(0), rows->text(1), rows->real(2), rows->real(3), rows->text(4)});
  return found;
}

std::vector<StationState> PlayLog::stations() {
  const std::lock_guard lock(mutex_);
  const Transaction snapshot(*database_, Transaction::Kind::read);
  std::vector<StationState> found;
  for (const Rows rows = database_->query("SELECT * FROM stations ORDER BY name"); rows->next();) {
    const bool off = rows->real(5) < utc_now() - kLongestBeatSeconds;
    StationState& station = found.emplace_back(StationState{
        rows->text(0), rows->text(1), off ? "off" : rows->text(2), off ? "" : rows->text(3), rows->real(4)});
    station.plays = database_->number("SELECT count(*) FROM plays WHERE station = ?", station.name);
    for (const Entry& entry :
         entries("station = ? AND status != 'done' AND status = 'playing' ORDER BY ended_at DESC",
                 station.name)) {
      --station.plays;
      if (!off) station.playing.push_back(entry.aired);
    }
  }
  return found;
}

}  // namespace earmark
