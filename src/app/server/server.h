#pragma once

#include <filesystem>
#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "earmark/cluster.h"

namespace earmark {

struct ServerOptions {
  std::string host = "127.0.0.1";
  int port = 8080;  ///< 0 for any free one
  /// With none, anyone may read. See Role.
  std::string token;
  std::string client_token;
  std::string admin_token;
  int client_requests_a_minute = 120;
  std::string uploads;  ///< the folder for songs that are posted
  std::vector<std::string> allowed_origins;
  std::vector<std::string> proxies;  ///< addresses whose X-Forwarded-For is believed
  std::string certificate;
  std::string key;
  std::vector<std::string> allowed_hosts;
  unsigned jobs = 0;
  int most_upload_mib = 512;
  int most_clip_seconds = 20 * 60;
  int most_recording_seconds = 4 * 3600;
  std::string log;  ///< a monitor's, to show
  /// These two are for a library on PostgreSQL. Without the second, other nodes call the address that it
  /// listens on.
  NodeOptions node;
  std::string advertised;
  /// Told of faults that are not the client's, from any thread.
  std::function<void(const std::string&)> on_error;

  [[nodiscard]] bool has_tokens() const {
    return !token.empty() || !client_token.empty() || !admin_token.empty();
  }
};

/// The entry of the server module: the HTTP API and the web page. It tells
/// `on_listening` its URL, serves until it is stopped, and then finishes the requests under way.
using Serve = void(const std::filesystem::path& library, const ServerOptions& options,
                   const std::stop_token& stop, const std::function<void(const std::string&)>& on_listening);

void run_server(const std::filesystem::path& library, ServerOptions options, const std::stop_token& stop,
                const std::function<void(const std::string&)>& on_listening);

}  // namespace earmark
