#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "recognise/collection.h"

namespace earmark {

struct ServerOptions {
  std::string host = "127.0.0.1";
  int port = 8080;  ///< 0 for any free one
  std::string token;
  std::string certificate;
  std::string key;
  std::vector<std::string> allowed_hosts;
  unsigned jobs = 0;
  int most_upload_mib = 512;
  int most_clip_seconds = 20 * 60;
  int most_recording_seconds = 4 * 3600;
  /// Told of faults that are not the client's, from any thread.
  std::function<void(const std::string&)> on_error;
};

/// The HTTP API and the web page. It only reads the library.
class Server {
 public:
  /// Starts to listen.
  Server(Collection& collection, const ServerOptions& options, const std::atomic<bool>& stopping);
  ~Server();

  [[nodiscard]] std::string url() const;

  /// Serves until `stopping` is set, and then finishes the requests under way.
  void run();

 private:
  class Listener;
  std::unique_ptr<Listener> listener_;
};

/// The entry of the server module. It tells `on_listening` its URL, and then runs a Server.
using Serve = void(const std::filesystem::path& library, const ServerOptions& options,
                   const std::atomic<bool>& stopping,
                   const std::function<void(const std::string&)>& on_listening);

}  // namespace earmark
