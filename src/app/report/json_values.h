#pragma once

// The pieces of JSON that several lines share.

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "earmark/types.h"
#include "library/support/text.h"

namespace earmark {

using Json = nlohmann::ordered_json;

std::string line_of(const Json& json);
double rounded(double value, int decimals);

// Each of these adds fields to `json`.

Json named(const char* key, const std::string& name, Json json = Json::object());
Json with_song(const Song& song, Json json = Json::object());
Json with_match(const Match& match, Json json = Json::object());
Json with_play(const std::string& recording, const Play& play);

}  // namespace earmark
