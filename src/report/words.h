#pragma once

// Results as a person likes to read them. The caller makes them safe for where they go.

#include <string>

#include "earmark/types.h"

namespace earmark {

/// "Artist – Title", or the title alone.
std::string name_of(const Song& song);

/// "Artist – Title at 1:13, confidence 99 %, speed +3.0 %"
std::string describe(const Match& match);

/// "1 song", "2 songs"
std::string counted(int64_t count, std::string_view noun);

/// "4.2 MB"
std::string byte_size(double bytes);

}  // namespace earmark
