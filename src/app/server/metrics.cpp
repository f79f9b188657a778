#include "app/server/metrics.h"

#include <fmt/format.h>

#include "library/support/text.h"

namespace earmark {
namespace {

std::string station_label(const StationState& station) {
  std::string label = "{station=\"";
  for (const char letter : valid_utf8(station.name)) {
    if (letter == '"' || letter == '\\' || letter == '\n') label += '\\';
    label += letter == '\n' ? 'n' : letter;
  }
  return label + "\"}";
}

}  // namespace

void Metrics::count_request(std::string_view route, int status) {
  const std::lock_guard lock(mutex_);
  ++requests_[{std::string(route), status}];
}

void Metrics::count_clip(bool matched, double seconds) {
  const std::lock_guard lock(mutex_);
  for (size_t i = 0; i < kBounds.size(); ++i) clips_within_[i] += seconds <= kBounds[i] ? 1 : 0;
  ++clips_;
  matches_ += matched ? 1 : 0;
  clip_seconds_ += seconds;
}

std::string Metrics::text(const Surroundings& now) {
  const std::lock_guard lock(mutex_);
  std::string text;
  std::string_view family;
  const auto begin = [&](std::string_view name, std::string_view type, std::string_view help) {
    text += fmt::format("# HELP earmark_{0} {2}\n# TYPE earmark_{0} {1}\n", family = name, type, help);
  };
  const auto sample = [&](std::string_view rest, auto value) {
    text += fmt::format("earmark_{}{} {}\n", family, rest, value);
  };
  begin("ready", "gauge", "Whether the server can search.");
  sample("", now.ready ? 1 : 0);
  begin("songs", "gauge", "Songs in the library.");
  if (now.songs) sample("", *now.songs);
  begin("requests_total", "counter", "Requests answered.");
  for (const auto& [kind, count] : requests_)
    sample(fmt::format(R"({{route="{}",status="{}"}})", kind.first, kind.second), count);
  begin("matches_total", "counter", "Clips that were named.");
  sample("", matches_);
  begin("identify_seconds", "histogram", "Time to search one clip.");
  for (size_t i = 0; i < kBounds.size(); ++i)
    sample(fmt::format(R"(_bucket{{le="{}"}})", kBounds[i]), clips_within_[i]);
  sample(R"(_bucket{le="+Inf"})", clips_);
  sample("_sum", clip_seconds_);
  sample("_count", clips_);
  begin("station_up", "gauge", "Whether a station's sound arrives and is searched.");
  for (const StationState& station : now.stations)
    sample(station_label(station), station.state == "live" ? 1 : 0);
  begin("station_heard_timestamp_seconds", "gauge", "When a station was last heard.");
  for (const StationState& station : now.stations) sample(station_label(station), station.heard_until);
  begin("station_plays_total", "counter", "Plays in the log.");
  for (const StationState& station : now.stations) sample(station_label(station), station.plays);
  return text;
}

}  // namespace earmark
