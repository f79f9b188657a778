#include "app/server/rations.h"

#include <fmt/format.h>

#include <cmath>

#include "app/server/refusal.h"

namespace earmark {
namespace {

/// A search of this long counts as one request.
constexpr double kSecondsARequest = 0.5;
/// So that one client cannot fill the queue of clips, or hold all the connections.
constexpr int kMostUnderWay = 16;
constexpr double kSweepSeconds = 10;

}  // namespace

Rations::Ration& Rations::ration_of(const std::string& client) {
  const double now = clock_.seconds();
  const auto left_in = [&](const Ration& ration) {
    return std::min(ration.left + (now - ration.counted_at) * a_second_, most_);
  };
  if (now > swept_at_ + kSweepSeconds) {
    swept_at_ = now;
    std::erase_if(rations_, [&](const auto& entry) {
      return entry.second.under_way == 0 && left_in(entry.second) == most_;
    });
  }
  Ration& ration = rations_.try_emplace(client, Ration{most_, now}).first->second;
  return ration = {left_in(ration), now, ration.under_way};
}

void Rations::refuse(double lacking) const {
  throw Refusal(429,
                fmt::format("too many requests; a client may make {:.0f} a minute, and {} at a time",
                            60 * a_second_, kMostUnderWay),
                {{"Retry-After", fmt::format("{:.0f}", std::max(std::ceil(lacking / a_second_), 1.0))}});
}

Rations::Ticket::Ticket(Rations& rations, std::string client)
    : rations_(rations), client_(std::move(client)), free_seconds_(kSecondsARequest) {
  const std::lock_guard lock(rations_.mutex_);
  Ration& ration = rations_.ration_of(client_);
  if (ration.left < 1 || ration.under_way == kMostUnderWay) rations_.refuse(1 - ration.left);
  --ration.left;
  ++ration.under_way;
}

Rations::Ticket::~Ticket() {
  const std::lock_guard lock(rations_.mutex_);
  --rations_.rations_.find(client_)->second.under_way;
}

void Rations::Ticket::charge(double seconds) {
  const double paid = std::min(seconds, free_seconds_);
  free_seconds_ -= paid;
  const std::lock_guard lock(rations_.mutex_);
  rations_.ration_of(client_).left -= (seconds - paid) / kSecondsARequest;
}

void Rations::Ticket::check() {
  const std::lock_guard lock(rations_.mutex_);
  if (const double left = rations_.ration_of(client_).left; left < 0) rations_.refuse(1 - left);
}

}  // namespace earmark
