#include "app/notify/courier.h"

#include <fmt/format.h>

#include "core/base/checksum.h"
#include "library/support/stop.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

constexpr double kLookSeconds = 0.25;
constexpr double kFirstRetrySeconds = 1;
constexpr double kLastRetrySeconds = 60;
/// Whatever a receiver asks.
constexpr double kLongestWaitSeconds = 3600;

}  // namespace

Courier::Courier(std::unique_ptr<Receiver> receiver, const std::filesystem::path& log,
                 std::function<void(const std::string&)> on_change)
    : receiver_(std::move(receiver)),
      on_change_(std::move(on_change)),
      log_(log, true, closing_.get_token()) {
  log_.database().script("PRAGMA busy_timeout = 200");
  const Rows known = log_.database().query("SELECT position FROM receivers WHERE name = ?", receiver_->key);
  position_ = known->next() ? known->integer(0) : log_.last_event();
  while (known->next()) {
  }
  save_place();
  thread_ = std::jthread([this](const std::stop_token& stop) {
    const std::stop_callback close(stop, [&] { closing_.request_stop(); });
    run(stop);
    ended_ = true;
  });
}

void Courier::save_place() {
  try {
    Transaction transaction(log_.database(), Transaction::Kind::write);
    log_.database().run(
        "INSERT INTO receivers VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET position = max(position, ?2), "
        "seen_at = ?3",
        receiver_->key, position_, utc_now());
    transaction.commit();
  } catch (const Error&) {
    // The log is locked. Its place is saved with the next event, and at worst some come twice.
  }
}

void Courier::catch_up(const std::stop_token& stop) {
  position_ = std::max(
      position_, log_.database().number("SELECT position FROM receivers WHERE name = ?", receiver_->key));
  for (std::vector<Event> some;
       !(some = log_.events("WHERE number > ? ORDER BY number LIMIT 100", position_)).empty();) {
    for (const Event& event : some) {
      try {
        receiver_->deliver(event, stop);
      } catch (const Undelivered& refusal) {
        if (refusal.then != Undelivered::Then::skip) throw;
        on_change_(fmt::format("{}: {}; that event is left out", receiver_->name, refusal.what()));
      }
      position_ = event.number;
      save_place();
    }
  }
  receiver_->attend(log_, stop);
}

void Courier::run(const std::stop_token& stop) {
  // Monitors may share a log and a receiver. Then one of them sends all, and another takes over when it
  // stops.
  constexpr uint64_t kClaims = uint64_t{1} << 60U;
  FileLock claim = log_.database().claim(
      static_cast<int64_t>(2 * kClaims + hashing::checksum(receiver_->key, 0) % kClaims));
  bool claimed = false;
  double retry = 0;
  for (bool last = false; !last;) {
    last = winding_down_.stop_requested();
    double wait = kLookSeconds;
    try {
      claimed = claimed || claim.try_take();
      if (claimed) catch_up(stop);
      if (std::exchange(retry, 0) > 0) on_change_(receiver_->name + ": up to date again");
    } catch (const std::exception& error) {
      const auto* const refusal = dynamic_cast<const Undelivered*>(&error);
      if (stop.stop_requested()) return;
      if (refusal != nullptr && refusal->then == Undelivered::Then::give_up)
        return on_change_(
            fmt::format("{}: {}, so it gets no more until the next start", receiver_->name, error.what()));
      if (retry == 0)
        on_change_(fmt::format("{}: {}; its events wait in the log", receiver_->name, error.what()));
      retry = std::clamp(2 * retry, kFirstRetrySeconds, kLastRetrySeconds);
      wait = std::clamp(refusal != nullptr ? refusal->least_seconds : 0, retry, kLongestWaitSeconds);
      save_place();
    }
    if (!pause_for(wait, winding_down_.get_token()) && retry > 0) return;
  }
}

}  // namespace earmark
