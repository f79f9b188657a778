#pragma once

#include "app/server/gate.h"
#include "app/server/metrics.h"
#include "app/server/transport.h"

namespace earmark {

/// What the server answers, and to whom.
class Routes final : public Transport::Handler {
 public:
  /// `node` is null for a library in a file. It and `options` outlive the routes.
  Routes(Library library, const Node* node, const ServerOptions& options);

  Response answer(const Request& request) override;
  Response refuse(int status, const std::string& cause) override;

 private:
  Response dispatch(const Request& request, std::string_view& route);

  Response identify(const Request& request);
  Response scan(const Request& request);
  Response list_songs(const Request& request);
  Response song(const Request& request);
  Response audio(const Request& request);
  Response cover(const Request& request);
  Response stats(const Request& request);
  Response health(const Request& request);
  Response plays(const Request& request);
  Response metrics(const Request& request);
  Response shard(const Request& request);
  Song song_in(const Request& request);

  Library library_;
  const Node* node_;
  const ServerOptions& options_;
  // Scans take minutes, so they have a gate of their own and cannot keep clips waiting. So have other nodes'
  // requests, or two nodes could each wait for the other.
  Gate clips_;
  Gate recordings_;
  Gate lookups_;
  Gate shards_;
  Metrics metrics_;
};

}  // namespace earmark
