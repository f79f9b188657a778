#include "server/routes.h"

#include <charconv>

#include "recognise/scanner.h"
#include "report/json.h"
#include "server/assets.h"
#include "server/guard.h"
#include "server/media.h"
#include "support/fail.h"
#include "support/parallel.h"

namespace earmark {
namespace {

using httplib::Request;
using httplib::Response;

constexpr const char* kJson = "application/json";
constexpr uint64_t kMostWaitingClips = 64;
constexpr uint64_t kMostWaitingRecordings = 4;
constexpr int64_t kMostSongsAPage = 1000;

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
  if (!request.has_param(name)) return usual;
  const std::string text = request.get_param_value(name);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !(value >= least && value <= most)) {
    throw Refusal(400, fmt::format("{} must be a number from {} to {}", name, least, most));
  }
  return value;
}

MatchOptions match_options(const Request& request) {
  const std::string exact = request.get_param_value("exact_speed");
  if (!exact.empty() && exact != "true" && exact != "false" && exact != "1" && exact != "0") {
    throw Refusal(400, "exact_speed must be true or false");
  }
  return {parameter(request, "min_confidence", kDefaultMinConfidence, 0.0, 1.0),
          exact == "true" || exact == "1",
          parameter(request, "max_change", 100 * kWidestChange, 0.0, 100 * kWidestChange) / 100};
}

[[noreturn]] void refuse_size(const ServerOptions& options) {
  throw Refusal(413, fmt::format("the upload is larger than the limit of {} MiB", options.most_upload_mib));
}

/// The body, or the form's first file, in a temporary file: memory stays flat however many are uploading.
std::unique_ptr<ByteSource> receive(const Request& request, const httplib::ContentReader& body,
                                    const ServerOptions& options) {
  std::optional<Spool> upload;
  bool wanted = false;
  bool is_file = false;
  int64_t bytes = 0;
  const auto take = [&](const char* data, size_t size) {
    bytes += static_cast<int64_t>(size);
    if (bytes > int64_t{options.most_upload_mib} << 20U) refuse_size(options);
    if (wanted) upload->append({data, size});
    return true;
  };
  const auto start_part = [&](const httplib::MultipartFormData& part) {
    wanted = !upload || (!is_file && !part.filename.empty());
    if (wanted) {
      is_file = !part.filename.empty();
      upload.emplace(is_file ? part.filename : "upload");
    }
    return true;
  };
  const bool has_body = request.has_header("Content-Length") || request.has_header("Transfer-Encoding");
  const bool whole =
      !has_body || (request.is_multipart_form_data() ? body(start_part, take) : start_part({}) && body(take));
  if (!whole) throw Refusal(400, "the upload is malformed, cut short or too slow");
  if (!upload || upload->size() == 0)
    throw Refusal(400, "no sound was sent; post it as the body, or as a file in a form");
  return upload->finish();
}

}  // namespace

bool honours_range(const Request& request) {
  return request.ranges.size() == 1 && request.path.ends_with("/audio");
}

Routes::Routes(httplib::Server& http, Collection& collection, const ServerOptions& options)
    : collection_(collection),
      options_(options),
      clips_(jobs_of(options), kMostWaitingClips),
      recordings_(std::max(jobs_of(options) / 2, 1U), kMostWaitingRecordings),
      lookups_(2, kMostWaitingClips) {
  http.set_default_headers({{"Content-Security-Policy",
                             "default-src 'self'; media-src 'self' blob:; base-uri 'none'; form-action "
                             "'none'; frame-ancestors 'none'"},
                            {"Cross-Origin-Resource-Policy", "same-origin"},
                            {"X-Content-Type-Options", "nosniff"},
                            {"Referrer-Policy", "same-origin"},
                            {"Cache-Control", "no-store"}});
  http.set_pre_routing_handler([this](const Request& request, Response& response) {
    admit(request);
    const Asset* const asset = asset_at(request.path);
    if (asset == nullptr) return httplib::Server::HandlerResponse::Unhandled;
    response.set_content(asset->bytes.data(), asset->bytes.size(), type_of(*asset));
    return httplib::Server::HandlerResponse::Handled;
  });
  http.set_exception_handler(
      [this](const Request& request, Response& response, const std::exception_ptr& failure) {
        const_cast<Request&>(request).ranges.clear();  // or the message would be cut to the range
        answer_failure(response, failure);
      });
  http.set_error_handler([](const Request& request, Response& response) {
    const_cast<Request&>(request).ranges.clear();
    if (!response.body.empty()) return;
    response.set_content(message_json("error", response.status == 404 ? "no such route; see /openapi.json"
                                                                      : "a malformed request"),
                         kJson);
  });

  http.Post("/identify", [this](const Request& request, Response& response,
                                const httplib::ContentReader& body) { identify(request, response, body); });
  http.Post("/scan", [this](const Request& request, Response& response, const httplib::ContentReader& body) {
    scan(request, response, body);
  });
  http.Get("/songs", [this](const Request& request, Response& response) { list_songs(request, response); });
  http.Get(R"(/songs/(\d{1,18}))", [this](const Request& request, Response& response) {
    response.set_content(song_json(song_in(request)) + '\n', kJson);
  });
  http.Get(R"(/songs/(\d{1,18})/audio)", [this](const Request& request, Response& response) {
    send_audio(song_in(request), request, response);
  });
  http.Get(R"(/songs/(\d{1,18})/cover)",
           [this](const Request& request, Response& response) { send_cover(song_in(request), response); });
  http.Get("/stats", [this](const Request&, Response& response) {
    response.set_content(lookups_.pass([&] { return stats_json(stats_of(*collection_.borrow())); }) + '\n',
                         kJson);
  });
  http.Get("/health", [](const Request&, Response& response) {
    response.set_content(message_json("status", "ok") + '\n', kJson);
  });
}

/// Runs before any of a body is read.
void Routes::admit(const Request& request) const {
  check_host_and_origin(request, options_);
  if (asset_at(request.path) == nullptr && request.path != "/health") check_token(request, options_);
  const bool takes_sound = request.path == "/identify" || request.path == "/scan";
  if (takes_sound ? request.method != "POST" : request.method != "GET" && request.method != "HEAD") {
    throw Refusal(405, "sound is posted to /identify or /scan, and everything else is read with GET");
  }
  constexpr uint64_t kFormBytes = 4096;
  if (request.get_header_value<uint64_t>("Content-Length") >
      (static_cast<uint64_t>(options_.most_upload_mib) << 20U) + kFormBytes) {
    refuse_size(options_);
  }
}

void Routes::answer_failure(Response& response, const std::exception_ptr& failure) const {
  std::string cause;
  response.status = 500;
  try {
    std::rethrow_exception(failure);
  } catch (const Refusal& refusal) {
    response.status = refusal.status;
    cause = refusal.what();
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::input) response.status = 422;
    if (error.kind() == Error::Kind::limit) response.status = 413;
    cause = error.what();
  } catch (const std::exception& error) {
    cause = error.what();
  }
  if (response.status == 500) options_.on_error(cause);
  if (response.status == 401) response.set_header("WWW-Authenticate", "Bearer");
  if (response.status == 503) response.set_header("Retry-After", "1");
  response.set_content(message_json("error", cause) + '\n', kJson);
}

void Routes::identify(const Request& request, Response& response, const httplib::ContentReader& body) {
  IdentifyOptions options;
  options.match = match_options(request);
  options.top = parameter<size_t>(request, "top", 1, 1, kMostCandidates);
  auto upload = receive(request, body, options_);
  clips_.pass([&] {
    AudioReader clip(std::move(upload), kSampleRate, options_.most_clip_seconds);
    const Answer answer = earmark::identify(collection_, clip, options);
    response.set_content(answer_json(clip.name(), answer, request.has_param("top")) + '\n', kJson);
  });
}

void Routes::scan(const Request& request, Response& response, const httplib::ContentReader& body) {
  const MatchOptions options = match_options(request);
  auto upload = receive(request, body, options_);
  recordings_.pass([&] {
    AudioReader recording(std::move(upload), kSampleRate, options_.most_recording_seconds);
    std::string lines;
    earmark::scan(collection_, recording, options,
                  [&](const Play& play) { lines += play_json(recording.name(), play) + '\n'; });
    response.set_content(lines, "application/x-ndjson");
  });
}

void Routes::list_songs(const Request& request, Response& response) {
  const std::string filter = request.get_param_value("q");
  const auto offset = parameter<int64_t>(request, "offset", 0, 0, INT32_MAX);
  const auto limit = parameter<int64_t>(request, "limit", 50, 1, kMostSongsAPage);
  lookups_.pass([&] {
    std::vector<Song> songs;
    collection_.each_song(filter, offset, limit, [&](const Song& song) { songs.push_back(song); });
    const int64_t total = collection_.borrow()->store.catalogue().count_files(filter);
    response.set_content(song_page_json(songs, total, offset, limit) + '\n', kJson);
  });
}

Song Routes::song_in(const Request& request) {
  const std::optional<Song> song =
      lookups_.pass([&] { return collection_.song(std::stoll(request.matches[1])); });
  if (!song) throw Refusal(404, "no song has this id");
  return *song;
}

}  // namespace earmark
