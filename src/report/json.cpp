#include "report/json.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "support/text.h"

namespace earmark {
namespace {

using Json = nlohmann::ordered_json;

/// The library escapes the C0 controls only; a terminal obeys DEL and the C1 controls too.
std::string line_of(const Json& json) {
  const std::string text = json.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::string line;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool c1 = text[i] == '\xC2' && static_cast<uint8_t>(text[i + 1]) < 0xA0;
    if (c1) ++i;
    if (c1 || text[i] == '\x7F') {
      line += fmt::format("\\u{:04x}", static_cast<uint8_t>(text[i]));
    } else {
      line += text[i];
    }
  }
  return line;
}

double rounded(double value, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::round(value * scale) / scale + 0.0;  // the sum turns −0 into 0
}

Json named(const char* key, const std::string& name, Json json = Json::object()) {
  json[key] = name;
  if (!is_utf8(name)) json[std::string(key) + "_hex"] = hex(name);
  return json;
}

Json with_song(const Song& song, Json json = Json::object()) {
  json = named("path", song.path, std::move(json));
  json["title"] = song.title;
  json["artist"] = song.artist;
  json["duration"] = rounded(song.duration, 3);
  json["id"] = song.id;
  return json;
}

Json with_match(const Match& match, Json json = Json::object()) {
  json = with_song(match.song, std::move(json));
  json["offset"] = rounded(match.offset, 3);
  json["confidence"] = rounded(match.confidence, 4);
  json["score"] = match.score;
  json["tempo"] = rounded(match.tempo, 4);
  json["pitch"] = rounded(match.pitch, 4);
  for (const Match& other : match.also) json["also"].push_back(with_match(other));
  return json;
}

}  // namespace

std::string answer_json(const std::string& clip, const Answer& answer, bool with_candidates) {
  Json json = named("clip", clip);
  json["match"] = answer.match ? with_match(*answer.match) : Json();
  if (with_candidates) {
    json["candidates"] = Json::array();
    for (const Match& candidate : answer.candidates) json["candidates"].push_back(with_match(candidate));
  }
  if (!answer.warning.empty()) json["warning"] = answer.warning;
  return line_of(json);
}

std::string failed_clip_json(const std::string& clip, const std::string& error) {
  Json json = named("clip", clip);
  json["match"] = nullptr;
  json["error"] = error;
  return line_of(json);
}

std::string play_json(const std::string& recording, const Play& play) {
  Json json = named("recording", recording);
  json["start"] = rounded(play.start, 2);
  json["end"] = rounded(play.end, 2);
  return line_of(with_match(play.match, json));
}

const char* name_of(Added::Status status) {
  constexpr std::array<const char*, 6> kNames{"added", "updated", "unchanged", "moved", "copy", "failed"};
  return kNames.at(static_cast<size_t>(status));
}

std::string added_json(const Added& added) {
  Json json = named("path", added.path);
  json["status"] = name_of(added.status);
  if (!added.error.empty()) json["error"] = added.error;
  if (!added.warning.empty()) json["warning"] = added.warning;
  return line_of(json);
}

std::string removed_json(const Song& song) {
  Json json = named("path", song.path);
  json["status"] = "removed";
  return line_of(json);
}

std::string song_json(const Song& song) { return line_of(with_song(song)); }

std::string song_page_json(std::span<const Song> songs, int64_t total, int64_t offset, int64_t limit) {
  Json json{{"total", total}, {"offset", offset}, {"limit", limit}, {"songs", Json::array()}};
  for (const Song& song : songs) json["songs"].push_back(with_song(song));
  return line_of(json);
}

std::string summary_json(const Summary& summary) {
  return line_of({{"condition", summary.condition},
                  {"clips", summary.clips},
                  {"right", summary.right},
                  {"wrong", summary.wrong},
                  {"missed", summary.missed},
                  {"accuracy", rounded(summary.accuracy(), 4)},
                  {"interval", {rounded(summary.low, 4), rounded(summary.high, 4)}},
                  {"offset_error", summary.offset_error ? Json(rounded(*summary.offset_error, 3)) : Json()},
                  {"median_ms", rounded(summary.median_ms, 2)},
                  {"p95_ms", rounded(summary.p95_ms, 2)}});
}

std::string duplicates_json(const DuplicateGroup& group) {
  constexpr std::array<const char*, 3> kKinds{"same-bytes", "same-recording", "contains"};
  Json json{{"paths", Json::array()}, {"kind", kKinds.at(static_cast<size_t>(group.kind))}};
  if (group.kind == DuplicateGroup::Kind::contains) json["offset"] = rounded(group.offset, 2);
  for (const DuplicateGroup::Member& member : group.members) {
    json["paths"].push_back(member.song.path.string());
    Json file = with_song(member.song);
    file["format"] = member.format;
    file["size"] = member.bytes;
    json["files"].push_back(file);
  }
  return line_of(json);
}

std::string stats_json(const Stats& stats) {
  return line_of({{"songs", stats.songs},
                  {"hours", rounded(stats.hours, 4)},
                  {"bytes", stats.bytes},
                  {"bytes_per_hour", std::llround(stats.bytes_an_hour())},
                  {"density", stats.settings.density},
                  {"fan_out", stats.settings.fan_out},
                  {"keys", stats.keys},
                  {"records", stats.records},
                  {"segments", stats.segments},
                  {"buckets", stats.buckets},
                  {"load_factor", rounded(stats.load_factor, 2)},
                  {"chains",
                   {{"mean", rounded(stats.mean_chain, 2)},
                    {"median", stats.median_chain},
                    {"p99", stats.chain_99th_percentile},
                    {"longest", stats.longest_chain}}},
                  {"sampled", stats.sampled}});
}

std::string health_json(const Health& health, const std::optional<Repair>& repair) {
  Json json{{"ok", health.faults.empty()},
            {"songs", repair ? repair->songs : health.songs},
            {"faults", health.faults}};
  if (repair) {
    json["repaired"] = true;
    json["index_again"] = std::vector<std::string>(repair->to_index.begin(), repair->to_index.end());
    json["names_lost"] = repair->names_lost;
  }
  return line_of(json);
}

std::string device_json(int number, const std::string& name, bool is_default) {
  return line_of({{"device", number}, {"name", name}, {"default", is_default}});
}

std::string message_json(const char* key, const std::string& text) { return line_of({{key, text}}); }

}  // namespace earmark
