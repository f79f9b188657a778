#include "app/server/routes.h"
#include "app/server/assets.h"

#include "app/report/json.h"
#include "core/base/fail.h"
#include "library/support/parallel.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr uint64_t kMostWaitingClips = 64;
constexpr uint64_t kMostWaitingRecordings = 4;
constexpr uint64_t kMostWaitingNodes = 200;
constexpr uint64_t kMostListeners = 48;
constexpr uint64_t kMostFollowers = 64;
constexpr std::string_view kSongs = "/songs/";

unsigned jobs_of(const ServerOptions& options) { return options.jobs == 0 ? core_count() : options.jobs; }

const Asset* asset_at(std::string_view path) {
  const auto all = server_assets();
  const auto found = std::ranges::find(
      all, path == "/" ? "index.html" : path.substr(path.starts_with('/') ? 1 : 0), &Asset::name);
  return found == all.end() ? nullptr : &*found;
}

const char* type_of(const Asset& asset) {
  if (asset.name.ends_with(".html")) return "text/html; charset=utf-8";
  if (asset.name.ends_with(".css")) return "text/css; charset=utf-8";
  if (asset.name.ends_with(".svg")) return "image/svg+xml";
  return asset.name.ends_with(".js") ? "text/javascript; charset=utf-8" : "application/json";
}

/// The id in "/songs/12/audio", and the path with {id} in its place.
std::pair<int64_t, std::string> split_id(const std::string& path) {
  const size_t end = std::min(path.find('/', kSongs.size()), path.size());
  const auto id = path.starts_with(kSongs)
                      ? number_in<int64_t>(path.substr(kSongs.size(), end - kSongs.size()))
                      : std::nullopt;
  return {id.value_or(0), id ? fmt::format("{}{{id}}{}", kSongs, path.substr(end)) : path};
}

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

void require(Role least, Role role) {
  if (role >= least) return;
  if (role == Role::anyone)
    throw Refusal(401, "the token is missing or wrong; send it as \"Authorization: Bearer TOKEN\"");
  throw Refusal(403, role == Role::client ? "this token may only ask what a clip is"
                                          : "only the admin's token may change the library");
}

}  // namespace

Routes::Routes(Library library, const Node* node, SongDesk* desk, const ServerOptions& options)
    : library_(std::move(library)),
      node_(node),
      desk_(desk),
      options_(options),
      // On a node, a search spends much of its time waiting for the others.
      clips_(uint64_t{jobs_of(options)} * (node != nullptr && options.node.shards > 1 ? 2 : 1),
             kMostWaitingClips),
      recordings_(std::max(jobs_of(options) / 2, 1U), kMostWaitingRecordings),
      lookups_(2, kMostWaitingClips),
      shards_(jobs_of(options), kMostWaitingNodes),
      changes_(1, kMostWaitingClips),
      listeners_(kMostListeners, 0),
      followers_(kMostFollowers, 0),
      rations_(options.client_requests_a_minute) {}

std::span<const Routes::Route> Routes::all() {
  static constexpr auto kRoutes = std::to_array<Route>({
      {"GET", "/health", &Routes::health, Role::anyone},
      {"GET", "/role", &Routes::role, Role::client},
      {"POST", "/identify", &Routes::identify, Role::client},
      {"GET", "/listen", &Routes::listen, Role::client},
      {"POST", "/scan", &Routes::scan, Role::reader},
      {"POST", "/shard", &Routes::shard, Role::reader},
      {"GET", "/songs", &Routes::list_songs, Role::reader},
      {"GET", "/songs/{id}", &Routes::song, Role::reader},
      {"GET", "/songs/{id}/audio", &Routes::audio, Role::reader},
      {"GET", "/songs/{id}/cover", &Routes::cover, Role::reader},
      {"GET", "/stats", &Routes::stats, Role::reader},
      {"GET", "/plays", &Routes::plays, Role::reader},
      {"GET", "/events", &Routes::events, Role::reader},
      {"GET", "/metrics", &Routes::metrics, Role::reader},
      {"POST", "/songs", &Routes::add_song},
      {"PATCH", "/songs/{id}", &Routes::edit_song},
      {"DELETE", "/songs/{id}", &Routes::remove_song},
  });
  return kRoutes;
}

Response Routes::answer(const Request& request) {
  std::string_view route = "other";
  Call call{request};
  Response response;
  try {
    response = guarded(dispatch(call, route));
  } catch (const std::exception& error) {
    response = refusal_for(error, call.role);
  }
  response.headers.merge(cross_origin_headers(request, options_));
  metrics_.count_request(route, response.converse ? 101 : response.status);
  return response;
}

Response Routes::refusal_for(const std::exception& error, Role role) {
  if (const auto* const refusal = dynamic_cast<const Refusal*>(&error)) {
    Response response = refuse(refusal->status, refusal->what());
    response.headers.insert(refusal->headers.begin(), refusal->headers.end());
    return response;
  }
  const auto* const ours = dynamic_cast<const Error*>(&error);
  Response response = refuse(ours != nullptr ? status_for(ours->kind()) : 500, error.what());
  // Such a cause names files and machines.
  if (role < Role::reader && response.status >= 500)
    response.body = message_json("error", "the server cannot search now; try again later") + '\n';
  return response;
}

Response Routes::refuse(int status, const std::string& cause) {
  Response response = guarded(json_response(message_json("error", cause), status));
  if (status == 500) options_.on_error(cause);
  if (status == 401) response.headers["WWW-Authenticate"] = "Bearer";
  if (status == 503) response.headers["Retry-After"] = "1";
  return response;
}

bool Routes::offers(const Route& route) const {
  return route.least != Role::admin ||
         (desk_ != nullptr && (route.handle != &Routes::add_song || desk_->takes_uploads()));
}

/// None of a body is read until the request has been admitted.
Response Routes::dispatch(Call& call, std::string_view& route) {
  const auto [id, path] = split_id(call.path);
  const Asset* const asset = asset_at(call.path);
  const std::string_view method = call.method == "HEAD" ? "GET" : std::string_view(call.method);
  const Route* found = nullptr;
  std::string allowed = asset != nullptr ? "GET, HEAD" : "";
  Role least = asset != nullptr ? Role::anyone : Role::reader;  // to be told what is wrong with the request
  for (const Route& each : all()) {
    if (each.path != path || !offers(each)) continue;
    route = each.path;
    allowed +=
        fmt::format("{}{}{}", allowed.empty() ? "" : ", ", each.method, each.method == "GET" ? ", HEAD" : "");
    least = std::min(least, each.least);
    if (each.method == method) found = &each;
  }
  check_host_and_origin(call, options_);
  if (method == "OPTIONS" && call.headers.contains("access-control-request-method")) return {204};
  call.id = id;
  call.role = role_of(call, options_);
  require(found != nullptr ? found->least : least, call.role);
  if (found != nullptr) return (this->*found->handle)(call);
  if (asset != nullptr && method == "GET") return {200, type_of(*asset), std::string(asset->bytes)};
  if (allowed.empty()) throw Refusal(404, "no such route; see /openapi.json");
  const bool is_a_change = std::ranges::any_of(
      all(), [&, &its = path](const Route& each) { return each.path == its && each.method == method; });
  throw Refusal(
      405,
      fmt::format(
          "this route takes {}{}", allowed,
          is_a_change ? "; changes need a server with $EARMARK_ADMIN_TOKEN, and new songs --uploads" : ""),
      {{"Allow", allowed}});
}

}  // namespace earmark
