#pragma once

#include "app/server/channel.h"
#include "app/server/transport.h"

namespace earmark {

/// Answers one connection's requests, until it is to be closed. `blank` has what all of them share.
void exchange_over(TimedSocket& socket, Channel& channel, Transport::Handler& handler, const Request& blank);

/// Sends one response, to a request that is not read.
void turn_away(Channel& channel, const Response& response);

}  // namespace earmark
