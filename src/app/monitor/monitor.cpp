#include "app/monitor/monitor.h"

#include <list>
#include <thread>

#include "app/monitor/log_writer.h"
#include "app/monitor/play_log.h"
#include "app/monitor/watch.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

/// Only its own thread writes, so a slow log costs no station its sound.
class Monitor {
 public:
  Monitor(const Library& library, const std::filesystem::path& log, const MonitorOptions& options,
          const std::stop_token& stop)
      : desk_{library, options, std::counting_semaphore<>(options.jobs == 0 ? core_count() : options.jobs)},
        log_(log),
        writer_(log, options.on_change, stop) {
    if (options.keeping.seconds > 0) air_.emplace(log, true, stop);
  }

  /// Throws if another monitor has one of them.
  void claim(std::span<const Station> stations) {
    for (const Station& station : stations) writer_.claim(station.name);
  }

  /// Stops those that are not among them. The new ones start once their names are free.
  void change_to(std::vector<Station> stations) {
    for (Post& post : posts_) {
      if (post.thread.get_stop_token().stop_requested() || std::erase(stations, post.watch.station()) == 0)
        post.thread.request_stop();
    }
    waiting_ = std::move(stations);
  }

  void start_waiting() {
    std::optional<PlayLog> before;
    std::erase_if(waiting_, [&](const Station& station) {
      if (std::ranges::any_of(posts_,
                              [&](const Post& post) { return post.watch.station().name == station.name; }))
        return false;
      try {
        writer_.claim(station.name);
        if (!before) before.emplace(log_);
        posts_.emplace_back(desk_, station, before->latest(station.name, desk_.clock.now()));
      } catch (const Error& error) {
        desk_.options.on_change(error.what());
      }
      return true;
    });
  }

  void beat(bool last) {
    const double step = desk_.clock.step();
    Beat beat;
    std::vector<std::string> removed;
    posts_.remove_if([&](Post& post) {
      const bool over = post.over;
      post.watch.beat(step, last ? "off" : (over ? "removed" : nullptr), beat);
      if (over) removed.push_back(post.watch.station().name);
      return over;
    });
    writer_.write(beat.updates);
    for (const std::string& name : removed) writer_.release(name);
    if (air_ && !beat.air.empty()) keep(*air_, beat.air);
    for (const AiredPlay& play : beat.fresh) desk_.options.on_play(play);
  }

  void stop_all() {
    for (Post& post : posts_) post.thread.request_stop();
    for (Post& post : posts_) post.thread.join();
  }

 private:
  struct Post {
    Post(Desk& desk, const Station& station, const LogUpdate& before)
        : watch(desk, station, before), thread([this](const std::stop_token& stop) {
            watch.run(stop);
            over = true;
          }) {}

    Watch watch;
    std::atomic<bool> over = false;
    std::jthread thread;
  };

  /// Plays matter more, so a failure here ends nothing.
  void keep(AirStore& air, std::span<const AirPiece> pieces) {
    try {
      air.add(pieces, desk_.options.keeping, utc_now());
      losing_air_ = false;
    } catch (const Error& error) {
      if (!std::exchange(losing_air_, true))
        desk_.options.on_change(std::string(error.what()) + "; meanwhile no air is kept");
    }
  }

  Desk desk_;
  std::filesystem::path log_;
  LogWriter writer_;
  std::optional<AirStore> air_;
  bool losing_air_ = false;
  std::vector<Station> waiting_;
  std::list<Post> posts_;
};

}  // namespace

void monitor_stations(const Library& library, std::vector<Station> stations, const std::filesystem::path& log,
                      const MonitorOptions& options, const std::stop_token& stop) {
  constexpr double kBeatSeconds = 1;
  Monitor monitor(library, log, options, stop);
  monitor.claim(stations);
  options.on_open();
  monitor.change_to(std::move(stations));
  std::exception_ptr failure;
  try {
    do {
      if (std::optional<std::vector<Station>> changed = options.new_stations())
        monitor.change_to(std::move(*changed));
      monitor.start_waiting();
      monitor.beat(false);
    } while (pause_for(kBeatSeconds, stop));
  } catch (...) {
    failure = std::current_exception();
  }
  monitor.stop_all();
  monitor.beat(true);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace earmark
