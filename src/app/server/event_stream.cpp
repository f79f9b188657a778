#include "app/server/event_stream.h"

#include <fmt/format.h>

#include "app/monitor/log_file.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {

void stream_events(const std::filesystem::path& log, std::optional<int64_t> last, const ByteSink& sink,
                   const std::stop_token& stop) {
  constexpr double kPollSeconds = 0.5;
  // Proxies drop a quiet connection, and only a write shows that the client has gone.
  constexpr double kQuietSeconds = 5;
  const int64_t latest = LogFile(log, false).last_event();
  int64_t position = std::min(last.value_or(latest), latest);
  sink(fmt::format("retry: 2000\nid: {}\n\n", position));
  for (Stopwatch quiet; !stop.stop_requested();) {
    std::string text;
    for (const Event& event :
         LogFile(log, false).events("WHERE number > ? ORDER BY number LIMIT 500", position)) {
      text += fmt::format("id: {}\nevent: {}\ndata: {}\n\n", event.number, event.type, event.body);
      position = event.number;
    }
    if (text.empty() && quiet.seconds() < kQuietSeconds) {
      pause_for(kPollSeconds, stop);
      continue;
    }
    sink(text.empty() ? ":\n\n" : text);
    quiet = {};
  }
}

}  // namespace earmark
