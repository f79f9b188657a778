#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace earmark {

bool is_utf8(std::string_view bytes);

/// `bytes` with U+FFFD for each byte that is not UTF-8.
std::string valid_utf8(std::string_view bytes);

/// Text for one line of a terminal: control codes, direction overrides and stray bytes become U+FFFD.
std::string printable(std::string_view bytes);

/// `bytes` in an encoding that iconv knows, as UTF-8; nothing if they are not valid in it.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding);

/// Text of unknown encoding as UTF-8. Tells UTF-8, Shift-JIS, Windows-1251 and Windows-1252 apart.
std::string guess_text(std::string_view bytes);

/// Lower case, for the letters of ASCII.
std::string ascii_lower(std::string_view text);

/// Lower case for every alphabet, for searching.
std::string fold_case(std::string_view text);

std::string_view trimmed(std::string_view text);

std::string hex(std::string_view bytes);

/// 73.25 as "1:13", 3725 as "1:02:05".
std::string clock_time(double seconds);

}  // namespace earmark
