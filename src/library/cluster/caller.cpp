#include "library/cluster/caller.h"

#include <algorithm>
#include <condition_variable>
#include <thread>

#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/http.h"
#include "library/support/stop.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr double kMostCallSeconds = 30;
/// A lease may have lapsed only because PostgreSQL was down, so such a node gets a short chance.
constexpr double kMostLapsedCallSeconds = 2;
constexpr double kSuspectSeconds = 5;
constexpr double kLeastHedgeSeconds = 0.25;

}  // namespace

std::string Caller::post(const Peer& peer, std::string_view request, const std::stop_token& stop) const {
  if (peer.is_self()) return own_(request, stop);
  HttpCall call{peer.url + (peer.url.ends_with('/') ? "shard" : "/shard"),
                {"Content-Type: application/octet-stream"},
                request,
                peer.alive ? kMostCallSeconds : kMostLapsedCallSeconds,
                kMostLapsedCallSeconds,
                true,
                peer.key_digest};
  if (!token_.empty()) call.headers.push_back("Authorization: Bearer " + token_);
  HttpReply reply = http_post(call, stop);
  if (reply.status == 401) fail(Error::Kind::unavailable, "it wants the cluster's token; set $EARMARK_TOKEN");
  if (reply.status != 200)
    fail(Error::Kind::unavailable, "status {} {}", reply.status,
         trimmed(std::string_view(reply.body).substr(0, 200)));
  return std::move(reply.body);
}

/// Returns how long to wait for one before asking the next too.
double Caller::rank(std::vector<Peer>& replicas) {
  const std::lock_guard lock(mutex_);
  std::erase_if(slow_since_, [](const auto& entry) { return entry.second.seconds() > kSuspectSeconds; });
  std::erase_if(replicas, [&](const Peer& peer) { return !peer.alive && slow_since_.contains(peer.url); });
  std::ranges::stable_sort(replicas, {}, [&](const Peer& peer) {
    return std::tuple(!peer.alive || !peer.ready, slow_since_.contains(peer.url), !peer.is_self());
  });
  return kLeastHedgeSeconds + 2 * usual_seconds_;
}

Caller::Result Caller::call(std::vector<Peer> replicas, size_t turn, std::string_view request,
                            const std::stop_token& stop) {
  if (!replicas.empty())
    std::rotate(replicas.begin(), replicas.begin() + static_cast<ptrdiff_t>(turn % replicas.size()),
                replicas.end());
  const std::chrono::duration<double> hedge(rank(replicas));
  Result result;
  size_t winner = 0;
  std::mutex mutex;
  std::condition_variable_any changed;
  const auto attempt = [&](const std::stop_token& beaten, size_t i) {
    const Stopwatch stopwatch;
    std::optional<std::string> reply;
    std::string cause;
    try {
      reply = post(replicas[i], request, beaten);
    } catch (const std::exception& error) {
      cause = fmt::format("{}: {}", replicas[i].is_self() ? "this node" : without_password(replicas[i].url),
                          error.what());
    }
    const std::scoped_lock lock(mutex, mutex_);
    const bool too_slow =
        !reply && (beaten.stop_requested() ? i < winner : stopwatch.seconds() > kMostLapsedCallSeconds / 2);
    if (too_slow) slow_since_[replicas[i].url] = {};
    if (result.reply || beaten.stop_requested()) return;
    if (reply) {
      usual_seconds_ =
          std::max(std::min(stopwatch.seconds(), 2 * usual_seconds_ + 0.1), 0.99 * usual_seconds_);
      result.reply = std::move(reply);
      winner = i;
    } else {
      result.failed.push_back(replicas[i].url);
      result.cause = cause;
    }
    changed.notify_all();
  };
  {
    std::vector<std::jthread> attempts;
    std::unique_lock lock(mutex);
    const auto settled = [&] { return result.reply || result.failed.size() == attempts.size(); };
    while (attempts.size() < replicas.size() && !result.reply && !stop.stop_requested()) {
      attempts.emplace_back(attempt, attempts.size());
      changed.wait_for(lock, stop, hedge, settled);
    }
    changed.wait(lock, stop, settled);
  }
  check_stop(stop);
  return result;
}

}  // namespace earmark
