#include "app/cli/signals.h"

#include <semaphore.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "app/cli/console.h"

namespace earmark {
namespace {

std::atomic<int> caught_signal = 0;
sem_t signalled;

/// A handler may do next to nothing, so a thread requests the stop.
class Catcher {
 public:
  Catcher() {
    sem_init(&signalled, 0, 0);
    thread_ = std::jthread([this] {
      while (sem_wait(&signalled) != 0) {
      }
      source_.request_stop();
    });
    struct sigaction action {};
    action.sa_handler = [](int signal) {
      int none = 0;
      caught_signal.compare_exchange_strong(none, signal);
      sem_post(&signalled);
    };
    for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
      const bool by_a_person = signal == SIGINT || signal == SIGTERM;
      struct sigaction before {};
      sigaction(signal, nullptr, &before);
      action.sa_flags = static_cast<int>(SA_RESTART | (by_a_person ? SA_RESETHAND : 0));
      if (by_a_person || before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);  // as under nohup
    }
  }
  Catcher(const Catcher&) = delete;
  Catcher& operator=(const Catcher&) = delete;
  ~Catcher() { sem_post(&signalled); }

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::jthread thread_;
};

}  // namespace

std::stop_token catch_stop_signals() {
  static const Catcher catcher;
  return catcher.token();
}

void end_by_signal(std::string_view message) {
  const int signal = caught_signal;
  if (signal == 0) return;
  if (signal != SIGPIPE) complain(message);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace earmark
