#pragma once

#include <stop_token>
#include <string_view>

namespace earmark {

/// From now on, SIGINT, SIGTERM, SIGHUP and SIGPIPE request this stop instead of ending the process. A second
/// SIGINT or SIGTERM ends it.
std::stop_token catch_stop_signals();

/// If one of them came, ends the process by it, so that a shell knows that the work was not finished.
void end_by_signal(std::string_view message);

}  // namespace earmark
