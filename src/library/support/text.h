#pragma once

#include <charconv>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace earmark {

bool is_ascii(std::string_view bytes);
bool is_utf8(std::string_view bytes);

/// In these two, each byte that is not UTF-8 becomes U+FFFD.
std::string valid_utf8(std::string_view bytes);
std::u32string characters_of(std::string_view bytes);

/// Whether a terminal would obey the character, or reorder the line for it.
bool steers_terminal(char32_t code);
/// Text for one line of a terminal: such characters and stray bytes become U+FFFD.
std::string printable(std::string_view bytes);

/// Lower case, for the letters of ASCII.
std::string ascii_lower(std::string_view text);
char32_t lower_case(char32_t code);
/// In lower case and without accents, for searching.
std::string folded(std::string_view text);

std::string_view trimmed(std::string_view text);
/// Removes the first line from `text`, with its ending of any kind, and returns it without.
std::string_view take_line(std::string_view& text);

/// The one of `words` that `typed` is a slip for, or nothing.
std::string_view nearest_word(std::string_view typed, std::span<const std::string_view> words);

/// Nothing unless all of `text` is the number.
template <class Number>
std::optional<Number> number_in(std::string_view text, auto... base) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base...);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::string hex(std::string_view bytes);

/// To the nearest second: 73.25 as "1:13", 3724.5 as "1:02:05".
std::string clock_time(double seconds);

}  // namespace earmark
