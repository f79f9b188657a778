#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <span>

#include "app/monitor/records.h"

namespace earmark {

class FileLock;
class Database;

/// The SQLite file in which a monitor keeps its plays. It is thread-safe, and each call is one transaction.
///
/// A play that the end of a connection cut short is held for a while. If the song is heard going on, the two
/// are one play, whether they came from one monitor or from two runs.
class PlayLog {
 public:
  /// For `writing`, it is made if it is missing.
  PlayLog(const std::filesystem::path& path, bool writing);
  ~PlayLog();

  /// In order of their starts, for as long as `visit` returns true.
  void each_play(const LogQuery& query, const std::function<bool(const AiredPlay&)>& visit);
  std::vector<Gap> gaps(const LogQuery& query);
  /// In order of name.
  std::vector<StationState> stations();

  /// Makes a station this process's own, and fills in `heard_until`. Throws if another monitor has it.
  void adopt(StationState& station);

  struct News {
    std::string station;
    int64_t connection = 0;  ///< tells it from the station's others
    std::vector<AiredPlay> ended = {};
    std::vector<AiredPlay> playing = {};
    bool cut = false;  ///< whether the connection has ended, so that `playing` is held
  };

  /// Returns the plays that are final and have not been returned before.
  std::vector<AiredPlay> note(const News& news);
  /// Holds whatever was playing when a connection ended without news.
  void hold_playing(const std::string& station);
  /// It takes the place of the one with the same station, kind and start. A very short one is dropped.
  void note(const Gap& gap);
  /// Notes that the monitor lives. Returns the plays that have been held for `patience` seconds in vain.
  std::vector<AiredPlay> beat(std::span<const StationState> stations, double patience);

 private:
  struct Entry;

  std::vector<Entry> entries(std::string_view condition, const auto&... values);
  void insert(const Entry& entry);
  void erase(const Entry& entry);
  Entry joined_to_earlier(Entry entry);

  std::recursive_mutex mutex_;
  std::unique_ptr<Database> database_;
  std::vector<FileLock> claims_;
};

}  // namespace earmark
