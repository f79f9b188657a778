#pragma once

#include <filesystem>

#include "app/server/message.h"

namespace earmark {

/// Writes a log's events as server-sent events, from the one after the number `last` on, until it is stopped.
/// With no number, it starts with the next to come.
void stream_events(const std::filesystem::path& log, std::optional<int64_t> last, const ByteSink& sink,
                   const std::stop_token& stop);

}  // namespace earmark
