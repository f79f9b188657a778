#pragma once

#include <memory>
#include <stdexcept>

#include "app/monitor/log_file.h"
#include "app/notify/notify.h"

namespace earmark {

/// Thrown by a receiver that did not take an event. Any other exception counts as one to be tried again soon.
struct Undelivered : std::runtime_error {
  enum class Then {
    retry,
    skip,     ///< it will never take this one
    give_up,  ///< it wants no more
  };

  explicit Undelivered(const std::string& cause, Then its_then = Then::retry, double seconds = 0)
      : std::runtime_error(cause), then(its_then), least_seconds(seconds) {}

  Then then;
  double least_seconds;  ///< before the next try
};

/// Another program that is told of events, in order, from one thread.
class Receiver {
 public:
  /// The log knows it by its kind and by a checksum of its address, less any password or query.
  Receiver(const std::string& kind, const std::string& address);
  Receiver(const Receiver&) = delete;
  Receiver& operator=(const Receiver&) = delete;
  virtual ~Receiver() = default;

  /// Returns once it has taken the event, or has no use for it.
  virtual void deliver(const Event& event, const std::stop_token& stop) = 0;
  /// Called whenever it has had all of the log's events.
  virtual void attend(LogFile& /*log*/, const std::stop_token& /*stop*/) {}

  /// Neither holds a secret.
  const std::string key;
  const std::string name;
};

std::unique_ptr<Receiver> webhook_at(const std::string& address, const std::string& secret);
std::unique_ptr<Receiver> listenbrainz_at(const std::string& address, const std::string& token);
std::unique_ptr<Receiver> broker_at(const std::string& address);

}  // namespace earmark
