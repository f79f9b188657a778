#include "app/server/routes.h"

#include "app/monitor/stations.h"
#include "app/report/airplay.h"
#include "app/report/json.h"
#include "app/server/assets.h"
#include "app/server/guard.h"
#include "app/server/media.h"
#include "app/server/upload.h"
#include "core/base/fail.h"
#include "library/support/parallel.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

constexpr const char* kJson = "application/json";
constexpr uint64_t kMostWaitingClips = 64;
constexpr uint64_t kMostWaitingRecordings = 4;
constexpr uint64_t kMostWaitingNodes = 200;
constexpr int64_t kMostSongsAPage = 1000;
constexpr size_t kMostPlaysAPage = 50'000;
constexpr int kMostShardRequestMib = 16;
constexpr std::string_view kSongs = "/songs/";

unsigned jobs_of(const ServerOptions& options) { return options.jobs == 0 ? core_count() : options.jobs; }

const Asset* asset_at(std::string_view path) {
  const auto all = assets();
  const auto found = std::ranges::find(
      all, path == "/" ? "index.html" : path.substr(path.starts_with('/') ? 1 : 0), &Asset::name);
  return found == all.end() ? nullptr : &*found;
}

const char* type_of(const Asset& asset) {
  if (asset.name.ends_with(".html")) return "text/html; charset=utf-8";
  if (asset.name.ends_with(".css")) return "text/css; charset=utf-8";
  if (asset.name.ends_with(".svg")) return "image/svg+xml";
  return asset.name.ends_with(".js") ? "text/javascript; charset=utf-8" : kJson;
}

template <class Number>
Number parameter(const Request& request, const char* name, Number usual, Number least, Number most) {
  if (!request.parameters.contains(name)) return usual;
  const std::optional<Number> value = number_in<Number>(request.parameter(name));
  if (!(value >= least && value <= most))
    throw Refusal(400, fmt::format("{} must be a number from {} to {}", name, least, most));
  return *value;
}

double moment_in(const Request& request, const char* name, double usual) {
  const std::optional<double> moment =
      request.parameters.contains(name) ? parse_iso_time(request.parameter(name)) : usual;
  if (!moment)
    throw Refusal(400, fmt::format("{} must be a time such as 2026-03-01 or 2026-03-01T18:30Z", name));
  return *moment;
}

bool flag_in(const Request& request, const char* name) {
  const std::string value = request.parameter(name);
  if (!value.empty() && value != "true" && value != "false" && value != "1" && value != "0")
    throw Refusal(400, fmt::format("{} must be true or false", name));
  return value == "true" || value == "1";
}

MatchOptions match_options(const Request& request) {
  return {parameter(request, "min_confidence", kDefaultMinConfidence, 0.0, 1.0),
          flag_in(request, "exact_speed"),
          parameter(request, "max_change", 100 * kWidestChange, 0.0, 100 * kWidestChange) / 100};
}

/// The id in "/songs/12/audio", and the path with {id} in its place.
std::pair<int64_t, std::string> split_id(const std::string& path) {
  const size_t end = std::min(path.find('/', kSongs.size()), path.size());
  const auto id = path.starts_with(kSongs)
                      ? number_in<int64_t>(path.substr(kSongs.size(), end - kSongs.size()))
                      : std::nullopt;
  return {id.value_or(0), id ? fmt::format("{}{{id}}{}", kSongs, path.substr(end)) : path};
}

Response json_response(const std::string& line, int status = 200) { return {status, kJson, line + '\n'}; }

Response guarded(Response response) {
  response.headers.insert({{"Content-Security-Policy",
                            "default-src 'self'; media-src 'self' blob:; base-uri 'none'; form-action "
                            "'none'; frame-ancestors 'none'"},
                           {"Cross-Origin-Resource-Policy", "same-origin"},
                           {"X-Content-Type-Options", "nosniff"},
                           {"Referrer-Policy", "same-origin"},
                           {"Cache-Control", "no-store"}});
  return response;
}

int status_for(Error::Kind kind) {
  if (kind == Error::Kind::input) return 422;
  if (kind == Error::Kind::limit) return 413;
  return kind == Error::Kind::unavailable ? 503 : 500;
}

Audio with_track(Audio audio, const Request& request) {
  audio.track = parameter(request, "track", 0, 1, 1000);
  return audio;
}

}  // namespace

Routes::Routes(Library library, const Node* node, const ServerOptions& options)
    : library_(std::move(library)),
      node_(node),
      options_(options),
      // On a node, a search spends much of its time waiting for the others.
      clips_(uint64_t{jobs_of(options)} * (node != nullptr && options.node.shards > 1 ? 2 : 1),
             kMostWaitingClips),
      recordings_(std::max(jobs_of(options) / 2, 1U), kMostWaitingRecordings),
      lookups_(2, kMostWaitingClips),
      shards_(jobs_of(options), kMostWaitingNodes) {}

Response Routes::answer(const Request& request) {
  std::string_view route = "other";
  Response response;
  try {
    response = guarded(dispatch(request, route));
  } catch (const Refusal& refusal) {
    response = refuse(refusal.status, refusal.what());
    response.headers.insert(refusal.headers.begin(), refusal.headers.end());
  } catch (const Error& error) {
    response = refuse(status_for(error.kind()), error.what());
  } catch (const std::exception& error) {
    response = refuse(500, error.what());
  }
  metrics_.count_request(route, response.status);
  return response;
}

Response Routes::refuse(int status, const std::string& cause) {
  Response response = guarded(json_response(message_json("error", cause), status));
  if (status == 500) options_.on_error(cause);
  if (status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  if (status == 503) response.headers["Retry-After"] = "1";
  return response;
}

/// None of a body is read until the request has been admitted.
Response Routes::dispatch(const Request& request, std::string_view& route) {
  struct Route {
    std::string_view path;
    Response (Routes::*handle)(const Request&);
    bool posted = false;
  };
  static constexpr std::array<Route, 11> kRoutes{{{"/identify", &Routes::identify, true},
                                                  {"/scan", &Routes::scan, true},
                                                  {"/shard", &Routes::shard, true},
                                                  {"/songs", &Routes::list_songs},
                                                  {"/songs/{id}", &Routes::song},
                                                  {"/songs/{id}/audio", &Routes::audio},
                                                  {"/songs/{id}/cover", &Routes::cover},
                                                  {"/stats", &Routes::stats},
                                                  {"/health", &Routes::health},
                                                  {"/plays", &Routes::plays},
                                                  {"/metrics", &Routes::metrics}}};
  const auto* const found = std::ranges::find(kRoutes, split_id(request.path).second, &Route::path);
  if (found != kRoutes.end()) route = found->path;
  const Asset* const asset = asset_at(request.path);
  check_host_and_origin(request, options_);
  if (asset == nullptr && route != "/health") check_token(request, options_);
  const bool posted = found != kRoutes.end() && found->posted;
  if (posted ? request.method != "POST" : request.method != "GET" && request.method != "HEAD")
    throw Refusal(405, "sound is posted to /identify or /scan, and everything else is read with GET",
                  {{"Allow", posted ? "POST" : "GET, HEAD"}});
  if (asset != nullptr) return {200, type_of(*asset), std::string(asset->bytes)};
  if (found == kRoutes.end()) throw Refusal(404, "no such route; see /openapi.json");
  return (this->*found->handle)(request);
}

Response Routes::identify(const Request& request) {
  IdentifyOptions options{match_options(request), parameter<size_t>(request, "top", 1, 1, kMostCandidates)};
  if (request.parameters.contains("near")) options.near = parameter(request, "near", 0.0, 0.0, 1e6);
  const Upload upload(request, options_.most_upload_mib);
  const Audio clip = with_track(upload.audio(options_.most_clip_seconds), request);
  return clips_.pass([&] {
    const Stopwatch stopwatch;
    const Answer answer = library_.search(clip, options);
    metrics_.count_clip(answer.match.has_value(), stopwatch.seconds());
    return json_response(answer_json(clip.name, answer, request.parameters.contains("top")));
  });
}

Response Routes::scan(const Request& request) {
  const MatchOptions options = match_options(request);
  const bool all = flag_in(request, "all");
  const Upload upload(request, options_.most_upload_mib);
  const Audio recording = with_track(upload.audio(options_.most_recording_seconds), request);
  Response response{200, "application/x-ndjson"};
  recordings_.pass([&] {
    const auto add_play = [&](const Play& play) { response.body += play_json(recording.name, play) + '\n'; };
    const auto add_passage = [&](const Passage& each) {
      response.body += passage_json(recording.name, each) + '\n';
    };
    all ? library_.timeline(recording, add_passage, options) : library_.scan(recording, add_play, options);
  });
  return response;
}

Response Routes::list_songs(const Request& request) {
  const SongQuery query{request.parameter("q"), parameter<int64_t>(request, "offset", 0, 0, INT32_MAX),
                        parameter<int64_t>(request, "limit", 50, 1, kMostSongsAPage)};
  return lookups_.pass([&] {
    std::vector<Song> songs;
    library_.each_song(query, [&](const Song& song) { songs.push_back(song); });
    return json_response(song_page_json(songs, library_.count(query.words), query.skip, query.limit));
  });
}

Song Routes::song_in(const Request& request) {
  const std::optional<Song> song = lookups_.pass([&] { return library_.song(split_id(request.path).first); });
  if (!song) throw Refusal(404, "no song has this id");
  return *song;
}

Response Routes::song(const Request& request) { return json_response(song_json(song_in(request))); }

Response Routes::audio(const Request& request) { return audio_of(song_in(request), request); }

Response Routes::cover(const Request& request) { return cover_of(song_in(request)); }

Response Routes::stats(const Request& /*request*/) {
  return json_response(lookups_.pass([&] { return stats_json(library_.stats()); }));
}

Response Routes::health(const Request& /*request*/) {
  if (node_ != nullptr && !node_->ready()) throw Refusal(503, "this node has yet to catch up");
  return json_response(message_json("status", "ok"));
}

Response Routes::plays(const Request& request) {
  constexpr double kDay = 24 * 3600;
  if (options_.log.empty())
    throw Refusal(404, "this server shows no monitor's log; start it with --log FILE");
  const double to = moment_in(request, "to", INFINITY);
  const LogQuery query{moment_in(request, "from", std::min(to, utc_now()) - kDay), to,
                       public_name(request.parameter("station"))};
  const auto limit = parameter<size_t>(request, "limit", kMostPlaysAPage, 0, kMostPlaysAPage);
  return lookups_.pass([&] {
    PlayLog log(options_.log);
    return json_response(log_page_json(log, query, limit));
  });
}

Response Routes::metrics(const Request& /*request*/) {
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

Response Routes::shard(const Request& request) {
  if (node_ == nullptr) throw Refusal(404, "this server is no node of a cluster");
  const Upload upload(request, kMostShardRequestMib);
  return {200, "application/octet-stream", shards_.pass([&] { return node_->answer(upload.bytes()); })};
}

}  // namespace earmark
