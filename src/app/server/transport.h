#pragma once

#include <stop_token>

#include "app/server/message.h"
#include "app/server/server.h"

namespace earmark {

/// Carries HTTP, HTTPS and WebSockets, with a thread for each connection.
class Transport {
 public:
  class Handler {
   public:
    Handler() = default;
    Handler(const Handler&) = delete;
    Handler& operator=(const Handler&) = delete;
    virtual ~Handler() = default;

    /// Neither throws, and any thread may call them.
    virtual Response answer(const Request& request) = 0;
    virtual Response refuse(int status, const std::string& cause) = 0;
  };

  /// Starts to listen. `options` outlive it.
  explicit Transport(const ServerOptions& options);
  ~Transport();

  /// With `host` in place of the one that it listens on.
  [[nodiscard]] std::string url(const std::string& host) const;
  /// The base64 SHA-256 of its public key; empty without TLS.
  [[nodiscard]] std::string key_digest() const;

  /// Serves until it is stopped, and then finishes the requests under way.
  void serve(Handler& handler, const std::stop_token& stop);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace earmark
