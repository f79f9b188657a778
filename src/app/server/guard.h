#pragma once

#include "app/server/message.h"
#include "app/server/server.h"

namespace earmark {

/// Each may do all that those before it may.
enum class Role {
  anyone,  ///< gets the page and the health
  client,  ///< asks what a clip is, and learns no path
  reader,
  admin,  ///< changes the library
};

const char* name_of(Role role);

/// "example.org:80/" or "[::1]:80" without its port, path and brackets.
std::string host_in(std::string_view authority);

std::string machine_name();

/// Whether every address of `host` is on loopback. Throws if it has none.
bool is_loopback(const std::string& host);

/// Throws unless the tokens, origins and proxies make sense, and brings the last two to one spelling.
void check_callers(ServerOptions& options);

/// Throws a Refusal unless the request names this server, and comes from its own page, from an allowed site's
/// or from no page. So another site cannot use a visitor's browser to reach it, even by pointing its own name
/// here.
void check_host_and_origin(const Request& request, const ServerOptions& options);

/// The headers that let an allowed site's page read the response. None for any other request.
std::map<std::string, std::string> cross_origin_headers(const Request& request, const ServerOptions& options);

Role role_of(const Request& request, const ServerOptions& options);

/// Who is asking: an IPv4 address, or an IPv6 network, as a machine may use all of one.
std::string caller_of(const Request& request, const ServerOptions& options);

}  // namespace earmark
