#include "app/report/json_values.h"

namespace earmark {

/// The library escapes the C0 controls only. A terminal obeys others too, and marks of direction.
std::string line_of(const Json& json) {
  const std::string text = json.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::string line;
  size_t at = 0;
  for (const char32_t code : characters_of(text)) {
    const size_t size = code < 0x80 ? 1 : (code < 0x800 ? 2 : (code < 0x10000 ? 3 : 4));
    line +=
        steers_terminal(code) ? fmt::format("\\u{:04x}", static_cast<uint32_t>(code)) : text.substr(at, size);
    at += size;
  }
  return line;
}

double rounded(double value, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::round(value * scale) / scale + 0.0;  // the sum turns −0 into 0
}

Json named(const char* key, const std::string& name, Json json) {
  json[key] = name;
  if (!is_utf8(name)) json[std::string(key) + "_hex"] = hex(name);
  return json;
}

Json with_song(const Song& song, Json json) {
  json = named("path", song.path, std::move(json));
  json["title"] = song.title;
  json["artist"] = song.artist;
  json["duration"] = rounded(song.duration, 3);
  json["id"] = song.id;
  json["album"] = song.album;
  for (const auto& [key, text] : {std::pair("isrc", song.isrc),
                                  {"musicbrainz_id", song.musicbrainz_id},
                                  {"reference", song.reference}}) {
    if (!text.empty()) json[key] = text;
  }
  if (song.track) {
    json["track"] = *song.track;
    json["track_start"] = rounded(song.track_start, 3);
  }
  return json;
}

Json with_match(const Match& match, Json json) {
  json = with_song(match.song, std::move(json));
  json["offset"] = rounded(match.offset, 3);
  json["confidence"] = rounded(match.confidence, 4);
  json["score"] = match.score;
  json["tempo"] = rounded(match.tempo, 4);
  json["pitch"] = rounded(match.pitch, 4);
  if (match.end > match.start) {
    json["start"] = rounded(match.start, 2);
    json["end"] = rounded(match.end, 2);
  }
  for (const double offset : match.other_offsets) json["other_offsets"].push_back(rounded(offset, 3));
  if (match.partial) json["partial"] = true;
  for (const Match& other : match.also) json["also"].push_back(with_match(other));
  return json;
}

Json with_play(const std::string& recording, const Play& play) {
  Json json = named("recording", recording);
  json["start"] = rounded(play.start, 2);
  json["end"] = rounded(play.end, 2);
  json = with_match(play.match, json);
  json["share"] = rounded(play.share(), 3);
  json["parts"] = Json::array();
  for (const Play::Part& part : play.parts) {
    json["parts"].push_back({{"start", rounded(part.start, 2)},
                             {"end", rounded(part.end, 2)},
                             {"offset", rounded(part.offset, 2)},
                             {"end_offset", rounded(part.end_offset, 2)}});
  }
  return json;
}

}  // namespace earmark
