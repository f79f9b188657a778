#pragma once

#include <filesystem>
#include <vector>

#include "app/monitor/records.h"
#include "library/store/database.h"

namespace earmark {

/// A shorter gap is none.
constexpr double kShortestGapSeconds = 2;

/// No row of interludes is longer.
constexpr double kLongestInterludeSeconds = 24 * 3600;

/// The file beside a log that takes a monitor's updates while the log itself cannot.
std::filesystem::path pending_path(const std::filesystem::path& log);

/// One SQLite file of plays. What it returns holds no secret of an address, whatever the file does.
class LogFile {
 public:
  /// For `writing`, it is made if it is missing. Any other file is refused, untouched.
  LogFile(const std::filesystem::path& path, bool writing, const std::stop_token& stop = {});
  ~LogFile();

  Database& database() { return *database_; }

  /// These take the end of a statement that selects from their table, and its values.
  std::vector<LoggedPlay> plays(std::string_view condition, const auto&... values) {
    return plays_in(database_->query(std::string(kSelectPlays).append(condition), values...));
  }
  std::vector<Gap> gaps(std::string_view condition, const auto&... values) {
    return gaps_in(database_->query(std::string("SELECT * FROM gaps ").append(condition), values...));
  }
  std::vector<Interlude> interludes(std::string_view condition, const auto&... values) {
    return gaps_in(database_->query(std::string("SELECT * FROM interludes ").append(condition), values...));
  }
  std::vector<Event> events(std::string_view condition, const auto&... values) {
    return events_in(database_->query(std::string("SELECT * FROM events ").append(condition), values...));
  }
  /// The number of the latest, or 0.
  int64_t last_event() { return database_->number("SELECT max(number) FROM events"); }
  /// With no plays or gaps.
  std::vector<LogUpdate> stations(std::string_view condition, const auto&... values) {
    return stations_in(database_->query(std::string("SELECT * FROM stations ").append(condition), values...));
  }
  /// The id of this play, if it is here and is done.
  std::optional<int64_t> find_done(const AiredPlay& aired);
  /// All that it holds.
  std::vector<LogUpdate> updates();

  /// These belong in a transaction. Gaps shorter than `shortest_gap` are dropped.
  void apply(const LogUpdate& update, double shortest_gap);
  void forget(const std::string& station);
  /// A play that was found afterwards takes the place of the interludes in its time, and of one that was a
  /// part of it.
  void add_late(const AiredPlay& aired, std::optional<int64_t> replaced);
  /// Events stay for two days, and after that while a receiver of the last month still lacks them.
  void prune_events(double now);

 private:
  static constexpr std::string_view kSelectPlays =
      "SELECT id, station, address, started_at, ended_at, start, connection, status, noted_at "
      "FROM plays LEFT JOIN stations ON name = station ";

  std::vector<LoggedPlay> plays_in(const Rows& rows);
  static std::vector<Event> events_in(const Rows& rows);
  static std::vector<Gap> gaps_in(const Rows& rows);
  static std::vector<LogUpdate> stations_in(const Rows& rows);
  void put(const LoggedPlay& play);
  void put_parts(int64_t id, const Play& play);
  void erase_plays(std::string_view condition, const Value& value);

  std::unique_ptr<Database> database_;
};

/// What the file beside the log holds, if there is one.
std::vector<LogUpdate> pending_updates(const std::filesystem::path& log);

/// Whether two records of a station are of one play. A play keeps its start and its song as it grows.
bool is_same_play(const AiredPlay& one, const AiredPlay& other);

}  // namespace earmark
