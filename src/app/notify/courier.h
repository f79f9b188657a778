#pragma once

#include <thread>

#include "app/notify/receiver.h"

namespace earmark {

/// Takes a log's events to one receiver, in order, and tries each until it is taken. The log keeps its place,
/// so after a crash an event may come twice, but none is lost.
class Courier {
 public:
  Courier(std::unique_ptr<Receiver> receiver, const std::filesystem::path& log,
          std::function<void(const std::string&)> on_change);

  ~Courier() { wind_down(); }

  /// Lets it end once it has caught up, or at its next failure.
  void wind_down() { winding_down_.request_stop(); }
  [[nodiscard]] bool has_ended() const { return ended_; }

 private:
  void run(const std::stop_token& stop);
  void catch_up(const std::stop_token& stop);
  void save_place();

  std::unique_ptr<Receiver> receiver_;
  std::function<void(const std::string&)> on_change_;
  std::stop_source closing_;  ///< ends any wait for the log
  LogFile log_;
  int64_t position_ = 0;  ///< the number of the last event that it has had
  std::stop_source winding_down_;
  std::atomic<bool> ended_ = false;
  std::jthread thread_;
};

}  // namespace earmark
