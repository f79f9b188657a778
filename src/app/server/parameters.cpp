#include "app/server/parameters.h"

#include "app/report/json_values.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

constexpr auto kDetailNames =
    std::to_array<std::pair<const char*, std::optional<std::string> SongDetails::*>>(
        {{"title", &SongDetails::title},
         {"artist", &SongDetails::artist},
         {"album", &SongDetails::album},
         {"isrc", &SongDetails::isrc},
         {"musicbrainz_id", &SongDetails::musicbrainz_id},
         {"reference", &SongDetails::reference}});

}  // namespace

bool flag_in(const Request& request, const char* name) {
  const std::string value = request.parameter(name);
  if (!value.empty() && value != "true" && value != "false" && value != "1" && value != "0")
    throw Refusal(400, fmt::format("{} must be true or false", name));
  return value == "true" || value == "1";
}

double moment_in(const Request& request, const char* name, double usual) {
  const std::optional<double> moment =
      request.parameters.contains(name) ? parse_iso_time(request.parameter(name)) : usual;
  if (!moment)
    throw Refusal(400, fmt::format("{} must be a time such as 2026-03-01 or 2026-03-01T18:30Z", name));
  return *moment;
}

MatchOptions match_options(const Request& request) {
  return {parameter(request, "min_confidence", kDefaultMinConfidence, 0.0, 1.0),
          flag_in(request, "exact_speed"),
          parameter(request, "max_change", 100 * kWidestChange, 0.0, 100 * kWidestChange) / 100};
}

IdentifyOptions identify_options(const Request& request) {
  IdentifyOptions options{match_options(request), parameter<size_t>(request, "top", 1, 1, kMostCandidates)};
  if (request.parameters.contains("near")) options.near = parameter(request, "near", 0.0, 0.0, 1e6);
  return options;
}

SongDetails details_in_query(const Request& request) {
  SongDetails details;
  for (const auto& [name, member] : kDetailNames) {
    if (request.parameters.contains(name)) details.*member = request.parameter(name);
  }
  return details;
}

SongDetails details_in(const Request& request) {
  constexpr size_t kMostBytes = 65536;
  SongDetails details = details_in_query(request);
  std::string body;
  request.read_body([&](std::string_view bytes) {
    if (body.append(bytes).size() > kMostBytes)
      throw Refusal(413, "the details are larger than the limit of 64 KiB");
  });
  if (body.empty()) return details;
  const Json json = Json::parse(body, nullptr, false);
  if (!json.is_object()) throw Refusal(400, R"(the body must be a JSON object, such as {"title": "Tune"})");
  for (const auto& item : json.items()) {
    const auto* const detail =
        std::ranges::find_if(kDetailNames, [&](const auto& each) { return item.key() == each.first; });
    if (detail == kDetailNames.end() || !(item.value().is_string() || item.value().is_null()))
      throw Refusal(400,
                    "the details are title, artist, album, isrc, musicbrainz_id and reference, and each is "
                    "text or null");
    details.*detail->second = item.value().is_null() ? "" : item.value().get<std::string>();
  }
  return details;
}

}  // namespace earmark
