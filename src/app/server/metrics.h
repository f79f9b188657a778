#pragma once

#include <array>
#include <map>
#include <mutex>
#include <span>

#include "app/monitor/records.h"

namespace earmark {

/// Counts what the server does, in Prometheus's text format. It is thread-safe.
class Metrics {
 public:
  void count_request(std::string_view route, int status);
  void count_clip(bool matched, double seconds);

  struct Surroundings {
    bool ready = true;
    std::optional<int64_t> songs;  ///< nothing while the catalogue is out of reach
    std::vector<StationState> stations;
  };

  std::string text(const Surroundings& now);

 private:
  static constexpr std::array<double, 9> kBounds{0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10};

  std::mutex mutex_;
  std::map<std::pair<std::string, int>, int64_t> requests_;
  std::array<int64_t, kBounds.size()> clips_within_{};
  int64_t clips_ = 0;
  int64_t matches_ = 0;
  double clip_seconds_ = 0;
};

}  // namespace earmark
