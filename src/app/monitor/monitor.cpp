#include "app/monitor/monitor.h"

#include <deque>
#include <thread>

#include "app/monitor/log_writer.h"
#include "app/monitor/play_log.h"
#include "app/monitor/watch.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {

void monitor_stations(const Library& library, std::span<const Station> stations,
                      const std::filesystem::path& log, const MonitorOptions& options,
                      const std::stop_token& stop) {
  constexpr double kBeatSeconds = 1;
  Desk desk{library, options, std::counting_semaphore<>(options.jobs == 0 ? core_count() : options.jobs)};
  LogWriter writer(log, options.on_change, stop);
  std::deque<Watch> watches;
  for (const Station& station : stations) writer.claim(station.name);
  {
    PlayLog before(log);
    for (const Station& station : stations)
      watches.emplace_back(desk, station, before.latest(station.name, desk.clock.now()));
  }
  // Only this thread writes, so a slow log costs no station its sound.
  const auto beat = [&](bool last) {
    const double step = desk.clock.step();
    std::vector<LogUpdate> updates;
    std::vector<AiredPlay> fresh;
    updates.reserve(watches.size());
    for (Watch& watch : watches) updates.push_back(watch.beat(step, last, fresh));
    writer.write(updates);
    for (const AiredPlay& play : fresh) options.on_play(play);
  };
  beat(false);
  std::exception_ptr failure;
  std::vector<std::jthread> threads;
  try {
    for (Watch& watch : watches) threads.emplace_back(std::bind_front(&Watch::run, &watch));
    while (pause_for(kBeatSeconds, stop)) beat(false);
  } catch (...) {
    failure = std::current_exception();
  }
  for (std::jthread& thread : threads) thread.request_stop();
  threads.clear();
  beat(true);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace earmark
