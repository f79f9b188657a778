#include "app/report/json.h"

#include "app/report/json_values.h"
#include "app/report/words.h"

namespace earmark {

namespace {

void put_candidates(Json& json, std::span<const Match> candidates, Answer::Doubt doubt) {
  json["candidates"] = Json::array();
  for (const Match& candidate : candidates) json["candidates"].push_back(with_match(candidate));
  if (doubt != Answer::Doubt::none) json["doubt"] = doubt == Answer::Doubt::chance ? "chance" : "sound-alike";
}

void remove_paths(Json& json) {
  if (json.is_object()) {
    json.erase("path");
    json.erase("path_hex");
  }
  if (json.is_structured()) std::for_each(json.begin(), json.end(), remove_paths);
}

Json json_of_answer(const std::string& clip, const Answer& answer, bool with_candidates) {
  Json json = named("clip", clip);
  json["match"] = answer.match ? with_match(*answer.match) : Json();
  if (answer.match && answer.match->partial) json["partial"] = true;
  if (with_candidates) put_candidates(json, answer.candidates, answer.doubt);
  if (!answer.warning.empty()) json["warning"] = answer.warning;
  return json;
}

}  // namespace

std::string answer_json(const std::string& clip, const Answer& answer, bool with_candidates) {
  return line_of(json_of_answer(clip, answer, with_candidates));
}

std::string public_answer_json(const std::string& clip, const Answer& answer, bool with_candidates) {
  Json json = json_of_answer(clip, answer, with_candidates);
  remove_paths(json);
  return line_of(json);
}

std::string failed_clip_json(const std::string& clip, const std::string& error) {
  Json json = named("clip", clip);
  json["match"] = nullptr;
  json["error"] = error;
  return line_of(json);
}

std::string play_json(const std::string& recording, const Play& play) {
  return line_of(with_play(recording, play));
}

std::string passage_json(const std::string& recording, const Passage& passage) {
  Json json = passage.play ? with_play(recording, *passage.play) : named("recording", recording);
  json["start"] = rounded(passage.start, 2);
  json["end"] = rounded(passage.end, 2);
  json["kind"] = name_of(passage.kind);
  return line_of(json);
}

std::string repeat_json(const Repeat& repeat) {
  Json json{{"id", repeat.id}, {"duration", rounded(repeat.duration, 2)}};
  for (const Repeat::Place& place : repeat.places) {
    Json& its = json["places"].emplace_back(named("path", place.path));
    its["start"] = rounded(place.start, 2);
    its["end"] = rounded(place.end, 2);
  }
  return line_of(json);
}

std::string stretch_json(const SharedStretch& stretch) {
  return line_of({{"a_start", rounded(stretch.a_start, 4)},
                  {"a_end", rounded(stretch.a_end, 4)},
                  {"b_start", rounded(stretch.b_start, 4)},
                  {"b_end", rounded(stretch.b_end, 4)},
                  {"tempo", rounded(stretch.tempo, 4)},
                  {"pitch", rounded(stretch.pitch, 4)},
                  {"confidence", rounded(stretch.confidence, 4)}});
}

const char* name_of(Added::Status status) {
  constexpr std::array<const char*, 6> kNames{"added", "updated", "unchanged", "moved", "copy", "failed"};
  return kNames.at(static_cast<size_t>(status));
}

std::string added_json(const Added& added) {
  Json json = named("path", added.path);
  json["status"] = name_of(added.status);
  if (added.tracks > 0) json["tracks"] = added.tracks;
  if (!added.error.empty()) json["error"] = added.error;
  if (!added.warning.empty()) json["warning"] = added.warning;
  return line_of(json);
}

std::string removed_json(const Song& song) {
  Json json = named("path", song.path);
  json["status"] = "removed";
  if (song.track) json["track"] = *song.track;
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
                  {"strangers", summary.strangers},
                  {"clips", summary.clips},
                  {"right", summary.right},
                  {"wrong", summary.wrong},
                  {"missed", summary.missed},
                  {"first", summary.first},
                  {"among_top", summary.among_top},
                  {"accuracy", rounded(summary.accuracy(), 4)},
                  {"interval", {rounded(summary.low, 4), rounded(summary.high, 4)}},
                  {"offset_error", summary.offset_error ? Json(rounded(*summary.offset_error, 3)) : Json()},
                  {"median_ms", rounded(summary.median_ms, 2)},
                  {"p95_ms", rounded(summary.p95_ms, 2)}});
}

std::string trial_json(const Trial& trial) {
  Json json = named("clip", trial.clip);
  json["condition"] = trial.condition;
  json["song"] = trial.song.empty() ? Json() : Json(trial.song);
  json["result"] = name_of(trial.result);
  json["rank"] = trial.rank ? Json(*trial.rank) : Json();
  json["confidence"] = rounded(trial.confidence(), 4);
  put_candidates(json, trial.candidates, trial.doubt);
  return line_of(json);
}

std::string threshold_json(const Threshold& threshold) {
  return line_of({{"threshold", threshold.confidence},
                  {"right", threshold.right},
                  {"wrong", threshold.wrong},
                  {"strangers_named", threshold.strangers}});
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
  if (health.missing > 0) json["missing"] = health.missing;
  if (repair) {
    json["repaired"] = true;
    json["index_again"] = std::vector<std::string>(repair->to_index.begin(), repair->to_index.end());
    json["names_lost"] = repair->names_lost;
  }
  return line_of(json);
}

std::string copy_json(const std::string& file, int64_t songs) {
  Json json = named("path", file);
  json["songs"] = songs;
  return line_of(json);
}

std::string exported_json(const std::string& place, int64_t songs, size_t bytes) {
  Json json = named("path", place);
  json["songs"] = songs;
  json["bytes"] = bytes;
  return line_of(json);
}

std::string queued_json(size_t jobs) { return line_of({{"queued", jobs}}); }

std::string cluster_json(const ClusterStatus& status, bool whole) {
  Json json{{"ok", whole}, {"nodes", Json::array()}, {"shards", Json::array()}, {"jobs", status.jobs}};
  for (const NodeStatus& node : status.nodes) {
    json["nodes"].push_back({{"url", node.url},
                             {"shard", node.shard},
                             {"shards", node.shards},
                             {"alive", node.alive},
                             {"ready", node.ready},
                             {"lag", node.lag},
                             {"hours", rounded(node.hours, 4)}});
  }
  for (const ClusterStatus::Shard& shard : status.shards)
    json["shards"].push_back({{"shard", shard.shard}, {"shards", shard.shards}, {"nodes", shard.nodes}});
  return line_of(json);
}

std::string device_json(int number, const std::string& name, bool is_default) {
  return line_of({{"device", number}, {"name", name}, {"default", is_default}});
}

std::string message_json(const char* key, const std::string& text) { return line_of({{key, text}}); }

}  // namespace earmark
