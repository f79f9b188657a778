#pragma once

#include "app/server/gate.h"
#include "app/server/guard.h"
#include "app/server/metrics.h"
#include "app/server/rations.h"
#include "app/server/song_desk.h"
#include "app/server/transport.h"

namespace earmark {

/// What the server answers, and to whom.
class Routes final : public Transport::Handler {
 public:
  /// A request that has been let in.
  struct Call : Request {
    Role role = Role::anyone;
    int64_t id = 0;  ///< the song's, if its path has one
  };

  struct Route {
    std::string_view method;
    std::string_view path;
    Response (Routes::*handle)(const Call&);
    Role least = Role::admin;
  };

  /// `node` is null for a library in a file, and `desk` without an admin. They and `options` outlive the
  /// routes.
  Routes(Library library, const Node* node, SongDesk* desk, const ServerOptions& options);

  /// But for the page's own files.
  static std::span<const Route> all();

  Response answer(const Request& request) override;
  Response refuse(int status, const std::string& cause) override;

 private:
  Response dispatch(Call& call, std::string_view& route);
  Response refusal_for(const std::exception& error, Role role);
  [[nodiscard]] bool offers(const Route& route) const;

  // In searching.cpp.
  Response identify(const Call& call);
  Response listen(const Call& call);
  Response scan(const Call& call);
  Response shard(const Call& call);
  std::shared_ptr<Rations::Ticket> ticket_for(const Call& call);
  void converse(Conversation& peer, const Call& call, Rations::Ticket* ticket);

  // In songs.cpp.
  Response list_songs(const Call& call);
  Response song(const Call& call);
  Response audio(const Call& call);
  Response cover(const Call& call);
  Response add_song(const Call& call);
  Response edit_song(const Call& call);
  Response remove_song(const Call& call);
  Song song_in(const Call& call);

  // In status.cpp.
  Response role(const Call& call);
  Response stats(const Call& call);
  Response health(const Call& call);
  Response plays(const Call& call);
  Response events(const Call& call);
  Response metrics(const Call& call);
  [[nodiscard]] const std::string& log() const;

  Library library_;
  const Node* node_;
  SongDesk* desk_;
  const ServerOptions& options_;
  // Scans take minutes, so they have a gate of their own and cannot keep clips waiting. So have other nodes'
  // requests, or two nodes could each wait for the other.
  Gate clips_;
  Gate recordings_;
  Gate lookups_;
  Gate shards_;
  Gate changes_;
  Gate listeners_;
  Gate followers_;  ///< of events
  Rations rations_;
  Metrics metrics_;
};

inline Response json_response(const std::string& line, int status = 200) {
  return {status, "application/json", line + '\n'};
}

}  // namespace earmark
