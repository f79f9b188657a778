#include "app/report/airplay.h"

#include "app/report/json_values.h"
#include "app/report/play_lists.h"
#include "app/report/words.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

/// "2026-03-01 12:00:05"
std::string plain_time(double moment) {
  return iso_time(std::round(moment)).substr(0, 19).replace(10, 1, " ");
}

Json with_times(const auto& record, Json json = Json::object()) {
  json["station"] = record.station;
  json["started_at"] = iso_time(record.started_at);
  json["ended_at"] = iso_time(record.ended_at);
  return json;
}

Json json_of(const AiredPlay& aired) { return with_times(aired, with_play(aired.address, aired.play)); }

Json json_of(const Gap& gap) {
  Json json = with_times(gap);
  json["kind"] = gap.kind;
  if (!gap.cause.empty()) json["cause"] = gap.cause;
  return json;
}

std::string csv_times(const auto& record) {
  return fmt::format("{},{},{},{:.2f}", csv_cell(record.station), iso_time(record.started_at),
                     iso_time(record.ended_at), record.ended_at - record.started_at);
}

std::string text_times(const auto& record) {
  return fmt::format("{} UTC {:>8}  {}:", plain_time(record.started_at),
                     clock_time(record.ended_at - record.started_at), record.station);
}

constexpr std::string_view kSongColumns = "artist,title,album,isrc,musicbrainz_id,reference,path,track,id";

std::string csv_song(const Song& song) {
  return fmt::format("{},{},{},{},{},{}", csv_cell(song.artist), csv_cell(song.title), csv_identifiers(song),
                     csv_cell(song.path.native()), song.track ? std::to_string(*song.track) : "", song.id);
}

}  // namespace

std::string aired_csv_header() {
  return fmt::format("station,started_at,ended_at,seconds,{},offset,confidence,tempo,pitch", kSongColumns);
}

std::string gap_csv_header() { return "station,started_at,ended_at,seconds,kind,cause"; }

std::string total_csv_header(const Grouping& grouping) {
  return fmt::format("{}{}{}plays,seconds,{},heard", grouping.period, grouping.period.empty() ? "" : ",",
                     grouping.station ? "station," : "", grouping.song ? kSongColumns : "unheard");
}

std::string aired_line(const AiredPlay& aired, LineFormat format) {
  const Match& match = aired.play.match;
  if (format == LineFormat::json) return line_of(json_of(aired));
  if (format == LineFormat::text)
    return fmt::format("{} {}{}", text_times(aired), describe(match), identifiers_of(match.song));
  return fmt::format("{},{},{:.2f},{:.4f},{:.4f},{:.4f}", csv_times(aired), csv_song(match.song),
                     match.offset, match.confidence, match.tempo, match.pitch);
}

std::string gap_line(const Gap& gap, LineFormat format) {
  if (format == LineFormat::json) return line_of(json_of(gap));
  if (format == LineFormat::csv)
    return fmt::format("{},{},{}", csv_times(gap), gap.kind, csv_cell(gap.cause));
  return fmt::format("{} {}{}", text_times(gap), gap.kind, gap.cause.empty() ? "" : " (" + gap.cause + ")");
}

std::string passage_line(AiredPassage passage, LineFormat format) {
  if (!passage.aired) {
    return format == LineFormat::csv ? fmt::format("{},,,,,,,,,,,,,,{}", csv_times(passage), passage.kind)
                                     : gap_line(passage, format);
  }
  passage.aired->ended_at = passage.ended_at;
  if (format != LineFormat::json)
    return aired_line(*passage.aired, format) + (format == LineFormat::csv ? ",play" : "");
  Json json = json_of(*passage.aired);
  json["kind"] = passage.kind;
  return line_of(json);
}

std::string total_line(const Total& total, const Grouping& grouping, LineFormat format) {
  std::vector<std::pair<std::string, std::string>> keys;
  if (!grouping.period.empty()) keys.emplace_back(grouping.period, total.period);
  if (grouping.station) keys.emplace_back("station", total.station);
  if (format == LineFormat::json) {
    Json json = Json::object();
    for (const auto& [key, name] : keys) json = named(key.c_str(), name, json);
    if (total.song) json = with_song(*total.song, json);
    json["plays"] = total.plays;
    json["seconds"] = rounded(total.seconds, 2);
    json["unheard"] = rounded(total.unheard, 2);
    json["heard"] = rounded(total.heard, 2);
    return line_of(json);
  }
  std::string names;
  for (const auto& [key, name] : keys)
    names += format == LineFormat::csv ? csv_cell(name) + ',' : name + "  ";
  if (format == LineFormat::csv)
    return fmt::format("{}{},{:.2f},{},{:.2f}", names, total.plays, total.seconds,
                       total.song ? csv_song(*total.song) : fmt::format("{:.2f}", total.unheard),
                       total.heard);
  if (total.song) names += name_of(*total.song) + identifiers_of(*total.song) + "  ";
  return fmt::format("{:>12} {:>9}  {}(heard for {}{})", counted(total.plays, "play"),
                     clock_time(total.seconds), names, clock_time(total.heard),
                     total.unheard > 0 ? ", not heard for " + clock_time(total.unheard) : "");
}

std::string event_json(const Event& event, const Occasion& occasion) {
  Json data = occasion.play != nullptr ? json_of(*occasion.play)
                                       : Json{{"station", event.station}, {"state", occasion.station.state}};
  if (occasion.play == nullptr && !occasion.station.cause.empty()) data["cause"] = occasion.station.cause;
  return line_of({{"id", event.id}, {"type", event.type}, {"timestamp", iso_time(event.at)}, {"data", data}});
}

std::string log_page_json(PlayLog& log, const LogQuery& query, size_t limit) {
  Json page{{"stations", Json::array()},
            {"plays", Json::array()},
            {"gaps", Json::array()},
            {"interludes", Json::array()},
            {"more", false}};
  for (const StationState& station : log.stations()) {
    if (!query.station.empty() && query.station != station.name) continue;
    Json json{{"name", station.name},
              {"state", station.state},
              {"heard_until", iso_time(station.heard_until)},
              {"playing", Json::array()}};
    if (!station.cause.empty()) json["cause"] = station.cause;
    for (const AiredPlay& aired : station.playing) json["playing"].push_back(json_of(aired));
    page["stations"].push_back(json);
  }
  log.each_play(query, [&](const AiredPlay& aired) {
    if (page["plays"].size() == limit) {
      page["more"] = true;
      return false;
    }
    page["plays"].push_back(json_of(aired));
    return true;
  });
  for (const Gap& gap : log.gaps(query)) page["gaps"].push_back(json_of(gap));
  for (const Interlude& each : log.interludes(query)) page["interludes"].push_back(json_of(each));
  return line_of(page);
}

}  // namespace earmark
