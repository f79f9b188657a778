#pragma once

#include "app/server/message.h"
#include "app/server/server.h"

namespace earmark {

/// "example.org:80/" or "[::1]:80" without its port, path and brackets.
std::string host_in(std::string_view authority);

std::string machine_name();

/// Whether every address of `host` is on loopback. Throws if it has none.
bool is_loopback(const std::string& host);

/// Throws a Refusal unless the request names this server, and comes from its own page or from no page.
/// So another site cannot use a visitor's browser to reach it, even by pointing its own name here.
void check_host_and_origin(const Request& request, const ServerOptions& options);

/// Throws a Refusal if the server has a token and the request lacks it.
void check_token(const Request& request, const ServerOptions& options);

}  // namespace earmark
