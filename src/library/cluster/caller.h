#pragma once

#include <map>
#include <mutex>

#include "library/cluster/roster.h"
#include "library/support/stopwatch.h"

namespace earmark {

/// Carries a request to whichever replica answers first, and remembers which have been slow. It is
/// thread-safe.
class Caller {
 public:
  /// Answers in this process, for the peer that is this node.
  using Own = std::function<std::string(std::string_view request, const std::stop_token& stop)>;

  struct Result {
    std::optional<std::string> reply;
    std::vector<std::string> failed;  ///< the URLs
    std::string cause;                ///< of the last failure
  };

  Caller(std::string token, Own own) : token_(std::move(token)), own_(std::move(own)) {}

  /// The next replica is asked when one fails, or takes far longer than usual. `turn` spreads the load.
  Result call(std::vector<Peer> replicas, size_t turn, std::string_view request, const std::stop_token& stop);

 private:
  std::string post(const Peer& peer, std::string_view request, const std::stop_token& stop) const;
  double rank(std::vector<Peer>& replicas);

  std::string token_;
  Own own_;
  std::mutex mutex_;
  std::map<std::string, Stopwatch> slow_since_;
  double usual_seconds_ = 0;  ///< the longest of the recent answers
};

}  // namespace earmark
