#pragma once

#include <filesystem>
#include <functional>

#include "app/monitor/records.h"
#include "library/store/database.h"

namespace earmark {

/// How much of the air a monitor keeps.
struct Keeping {
  double seconds = 0;  ///< 0 for none
  int64_t bytes = int64_t{1024} << 20U;
};

/// The peaks of what stations have sent, in a file beside their log.
class AirStore {
 public:
  /// For `writing`, it is made if it is missing. Any other file is refused, untouched.
  AirStore(const std::filesystem::path& log, bool writing, const std::stop_token& stop = {});
  ~AirStore() { database_->checkpoint_on_leaving(); }

  /// The oldest give way to them, of whatever station.
  void add(std::span<const AirPiece> pieces, const Keeping& keeping, double now);
  /// In order of time. It holds no transaction while `visit` runs.
  void each_piece(const std::string& station, double from, double to,
                  const std::function<void(const AirPiece&)>& visit);
  /// Of all stations, or of the one that is named.
  double seconds(const LogQuery& query);

  [[nodiscard]] const std::string& name() const { return database_->name(); }

 private:
  std::unique_ptr<Database> database_;
};

}  // namespace earmark
