#include "app/monitor/air_clock.h"

#include <algorithm>
#include <ctime>

#include "library/support/utc.h"

namespace earmark {
namespace {

/// Unlike the steady clock, it runs on while the machine sleeps, as the stations do.
double seconds_since_boot() {
  timespec time{};
  clock_gettime(CLOCK_BOOTTIME, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace

MonitorClock::MonitorClock() : boot_(utc_now() - seconds_since_boot()) {}

double MonitorClock::now() const { return boot_ + seconds_since_boot(); }

double MonitorClock::step() {
  // The two clocks are not read at one instant, and a play's ends are no surer than this.
  constexpr double kLeastStepSeconds = 0.5;
  if (const double step = utc_now() - now(); std::abs(step - step_) > kLeastStepSeconds) step_ = step;
  return step_;
}

void AirClock::note(double seconds, double now, double waited) {
  constexpr double kSameLag = 0.1;
  // No burst is longer. Further back, a smaller lag only says that the station's clock runs fast.
  constexpr double kLongestBurst = 600;
  constexpr double kLongestPlay = 13 * 3600;
  const double lag = last_lag_ = std::min(now - seconds, last_lag_ + waited);
  while (!steps_.empty() && steps_.back().lag > lag && steps_.back().until > seconds - kLongestBurst) {
    const double begin = steps_.size() > 1 ? steps_[steps_.size() - 2].until : 0;
    if (begin < seconds - 2 * kLongestBurst) {
      steps_.back().until = seconds - kLongestBurst;
    } else {
      steps_.pop_back();
    }
  }
  if (!steps_.empty() && lag >= steps_.back().lag && lag < steps_.back().lag + kSameLag) {
    steps_.back().until = seconds;
  } else {
    steps_.push_back({seconds, lag});
  }
  while (steps_.size() > 1 && steps_[1].until < seconds - kLongestPlay) steps_.pop_front();
}

double AirClock::at(double seconds) const {
  const auto step = std::ranges::lower_bound(steps_, seconds, {}, &Step::until);
  return seconds + (step == steps_.end() ? steps_.back() : *step).lag;
}

}  // namespace earmark
