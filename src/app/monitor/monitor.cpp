#include "app/monitor/monitor.h"

#include <deque>
#include <thread>

#include "app/monitor/watch.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {

void monitor_stations(const Library& library, std::span<const Station> stations, PlayLog& log,
                      const MonitorOptions& options, const std::stop_token& stop) {
  constexpr double kBeatSeconds = 1;
  // Time for a server to come back, and for the song to be recognised again.
  constexpr double kHoldSeconds = 30;
  Desk desk(library, log, options, options.jobs == 0 ? core_count() : options.jobs);
  const std::stop_callback pass_on(stop, [&] { desk.stop.request_stop(); });
  std::deque<Watch> watches;
  for (const Station& station : stations) watches.emplace_back(desk, station);
  const auto beat = [&](double patience, bool last) {
    const std::lock_guard lock(desk.mutex);
    std::vector<StationState> states;
    states.reserve(watches.size());
    for (Watch& watch : watches) states.push_back(watch.check());
    for (const AiredPlay& play : log.beat(states, patience)) options.on_play(play);
    for (StationState& state : states) std::tie(state.state, state.cause) = std::pair("off", "");
    if (last) log.beat(states, INFINITY);
  };
  {
    std::vector<std::jthread> threads;
    try {
      for (Watch& watch : watches) threads.emplace_back([&watch] { watch.run(); });
      while (pause_for(kBeatSeconds, desk.stop.get_token())) beat(kHoldSeconds, false);
    } catch (...) {
      desk.give_up();
    }
  }
  if (desk.failure) std::rethrow_exception(desk.failure);
  beat(0, true);
}

}  // namespace earmark
