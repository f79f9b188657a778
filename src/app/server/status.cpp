// The routes that tell of the server, its library and its stations.

#include "app/monitor/stations.h"
#include "app/report/airplay.h"
#include "app/report/json.h"
#include "app/report/json_values.h"
#include "app/server/event_stream.h"
#include "app/server/parameters.h"
#include "app/server/routes.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

constexpr size_t kMostPlaysAPage = 50'000;

}  // namespace

const std::string& Routes::log() const {
  if (options_.log.empty())
    throw Refusal(404, "this server shows no monitor's log; start it with --log FILE");
  return options_.log;
}

Response Routes::role(const Call& call) {
  return json_response(line_of(
      {{"role", name_of(call.role)}, {"uploads", call.role == Role::admin && desk_->takes_uploads()}}));
}

Response Routes::events(const Call& call) {
  std::optional<int64_t> last = number_in<int64_t>(call.header("last-event-id"));
  if (!last && call.parameters.contains("after")) last = parameter<int64_t>(call, "after", 0, 0, INT64_MAX);
  Response response{200, "text/event-stream", "", {{"X-Accel-Buffering", "no"}}};
  response.stream = [path = log(), last, stop = call.stop, place = followers_.hold()](const ByteSink& sink) {
    stream_events(path, last, sink, stop);
  };
  return response;
}

Response Routes::stats(const Call& /*call*/) {
  return json_response(lookups_.pass([&] { return stats_json(library_.stats()); }));
}

Response Routes::health(const Call& /*call*/) {
  if (node_ != nullptr && !node_->ready()) throw Refusal(503, "this node has yet to catch up");
  return json_response(message_json("status", "ok"));
}

Response Routes::plays(const Call& call) {
  constexpr double kDay = 24 * 3600;
  const std::string& path = log();
  const double to = moment_in(call, "to", INFINITY);
  const LogQuery query{moment_in(call, "from", std::min(to, utc_now()) - kDay), to,
                       public_name(call.parameter("station")), call.parameter("song")};
  const auto limit = parameter<size_t>(call, "limit", kMostPlaysAPage, 0, kMostPlaysAPage);
  return lookups_.pass([&] {
    PlayLog logged(path);
    return json_response(log_page_json(logged, query, limit));
  });
}

Response Routes::metrics(const Call& /*call*/) {
  Metrics::Surroundings now{node_ == nullptr || node_->ready(), {}, {}};
  lookups_.pass([&] {
    if (!options_.log.empty()) now.stations = PlayLog(options_.log).stations();
    try {
      now.songs = library_.count();
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::unavailable) throw;
    }
  });
  return {200, "text/plain; version=0.0.4; charset=utf-8", metrics_.text(now)};
}

}  // namespace earmark
