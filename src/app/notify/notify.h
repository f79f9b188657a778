#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace earmark {

/// Whom to tell of a log's events.
struct NotifyOptions {
  std::vector<std::string> webhooks;
  std::string webhook_secret;
  std::string mqtt;          ///< the broker's address, or empty
  std::string listenbrainz;  ///< the server's, or empty
  std::string listenbrainz_token;
  /// Told when a receiver fails and when it is back, from any thread.
  std::function<void(const std::string&)> on_change;

  [[nodiscard]] bool has_any() const { return !webhooks.empty() || !mqtt.empty() || !listenbrainz.empty(); }
};

/// Sends a log's events to each receiver, on a thread of its own. When it goes, it gives them a moment to
/// finish.
class Notifier {
 public:
  Notifier() = default;
  Notifier(const Notifier&) = delete;
  Notifier& operator=(const Notifier&) = delete;
  virtual ~Notifier() = default;

  /// A receiver that is new to the log gets the events from now on.
  virtual void start(const std::filesystem::path& log) = 0;
};

/// The entry of the notify module. It throws if the options make no sense.
using MakeNotifier = Notifier*(const NotifyOptions& options);

}  // namespace earmark
