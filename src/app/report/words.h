#pragma once

// Results as a person likes to read them. The caller makes them safe for where they go.

#include <string>

#include "earmark/types.h"

namespace earmark {

/// "Artist – Title", or the title alone.
std::string name_of(const Song& song);

/// "play", "music", "talk" or "silence"
const char* name_of(Passage::Kind kind);
/// Its song's name, or "Unknown music", "Talk" or "Silence".
std::string title_of(const Passage& passage);

/// "Artist – Title at 1:13, confidence 99 %, speed +3.0 %"
std::string describe(const Match& match);

/// ", speed +3.0 %", or the tempo and the pitch apart. Empty if neither changed.
std::string changes_of(double tempo, double pitch);

/// "confidence 99 %"
std::string confidence_of(double confidence);

/// " [Album, ISRC, reference]", with those that it has.
std::string identifiers_of(const Song& song);

/// Its path, and its track there if it is one.
std::string place_of(const Song& song);

/// "1 song", "2 songs"
std::string counted(int64_t count, std::string_view noun);

/// "4.2 MB"
std::string byte_size(double bytes);

}  // namespace earmark
