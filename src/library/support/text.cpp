#include "library/support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <clocale>
#include <cmath>
#include <cstdint>
#include <cwctype>
#include <iterator>
#include <numeric>
#include <vector>

namespace earmark {
namespace {

using Utf8 = boost::locale::utf::utf_traits<char>;

constexpr char32_t kStray = 0x110000;  // past Unicode: stands for a byte that is not UTF-8
constexpr char32_t kReplacement = 0xFFFD;

/// Removes the first character from `text`, which is not empty, and returns it.
char32_t take_character(std::string_view& text) {
  const char* end = text.data();
  const char32_t code = Utf8::decode(end, text.data() + text.size());
  text.remove_prefix(code < kStray ? static_cast<size_t>(end - text.data()) : 1);
  return std::min(code, kStray);
}

void append_character(std::string& text, char32_t code) { Utf8::encode(code, std::back_inserter(text)); }

template <class Map>
std::string map_characters(std::string_view text, Map map) {
  std::string mapped;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    append_character(mapped, code == kStray ? kReplacement : map(code));
  }
  return mapped;
}

/// The plain letter for each from U+00C0 to U+017F; a space where there is none, or it takes two.
constexpr std::string_view kPlainLetters =
    "aaaaaa ceeeeiiiidnooooo ouuuuy  aaaaaa ceeeeiiiidnooooo ouuuuy y"
    "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii  jjkkkllllllllllnnnnnnnnnoooooo  "
    "rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";
static_assert(kPlainLetters.size() == 0x180 - 0xC0);

/// `code` is in lower case.
std::u32string without_accent(char32_t code) {
  constexpr std::u32string_view kAccented = U"άέήίϊΐόύϋΰώςёйїșțơư";
  constexpr std::u32string_view kPlain = U"αεηιιιουυυωσеиіstou";
  // Vietnamese, in runs of one letter.
  constexpr std::array<std::pair<char32_t, char32_t>, 6> kRunEnds{
      {{0x1EB7, 'a'}, {0x1EC7, 'e'}, {0x1ECB, 'i'}, {0x1EE3, 'o'}, {0x1EF1, 'u'}, {0x1EF9, 'y'}}};
  if (code >= 0x300 && code < 0x370) return U"";  // an accent that is written apart
  if (code == U'ß') return U"ss";
  if (code == U'æ' || code == U'œ') return code == U'æ' ? U"ae" : U"oe";
  if (code >= 0xC0 && code < 0x180 && kPlainLetters[code - 0xC0] != ' ')
    return {static_cast<char32_t>(kPlainLetters[code - 0xC0])};
  for (const auto& [last, plain] : kRunEnds) {
    if (code >= 0x1EA0 && code <= last) return {plain};
  }
  const size_t at = kAccented.find(code);
  return {at == std::u32string_view::npos ? code : kPlain[at]};
}

/// The fewest letters to add, drop, change or swap with a neighbour.
size_t edit_distance(std::string_view one, std::string_view other) {
  std::vector<std::vector<size_t>> table(one.size() + 1, std::vector<size_t>(other.size() + 1));
  std::iota(table[0].begin(), table[0].end(), 0);
  for (size_t i = 1; i <= one.size(); ++i) {
    table[i][0] = i;
    for (size_t j = 1; j <= other.size(); ++j) {
      const size_t changed = table[i - 1][j - 1] + (one[i - 1] == other[j - 1] ? 0 : 1);
      table[i][j] = std::min({table[i - 1][j] + 1, table[i][j - 1] + 1, changed});
      if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1])
        table[i][j] = std::min(table[i][j], table[i - 2][j - 2] + 1);
    }
  }
  return table.back().back();
}

}  // namespace

bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](char byte) { return static_cast<uint8_t>(byte) < 0x80; });
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    if (take_character(bytes) == kStray) return false;
  }
  return true;
}

std::u32string characters_of(std::string_view bytes) {
  std::u32string characters;
  while (!bytes.empty()) {
    const char32_t code = take_character(bytes);
    characters += code == kStray ? kReplacement : code;
  }
  return characters;
}

std::string valid_utf8(std::string_view bytes) {
  return map_characters(bytes, [](char32_t code) { return code; });
}

bool steers_terminal(char32_t code) {
  const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
  return control || code == 0x61C || code == 0x200E || code == 0x200F || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

std::string printable(std::string_view bytes) {
  return map_characters(bytes, [](char32_t code) { return steers_terminal(code) ? kReplacement : code; });
}

std::string ascii_lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

char32_t lower_case(char32_t code) {
  if (code < 0x80) return code >= 'A' && code <= 'Z' ? code - 'A' + 'a' : code;
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode == nullptr ? code : static_cast<char32_t>(towlower_l(code, unicode));
}

std::string folded(std::string_view text) {
  if (is_ascii(text)) return ascii_lower(text);
  std::string plain;
  for (const char32_t code : characters_of(text)) {
    for (const char32_t letter : without_accent(lower_case(code))) append_character(plain, letter);
  }
  return plain;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  constexpr std::string_view kBlanks{" \t\r\n\0", 5};
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
    text = text.substr(0, text.find_last_not_of(kBlanks) + 1);
    if (text.starts_with(kNoBreakSpace)) text.remove_prefix(kNoBreakSpace.size());
    if (text.ends_with(kNoBreakSpace)) text.remove_suffix(kNoBreakSpace.size());
  }
  return text;
}

std::string_view take_line(std::string_view& text) {
  const auto* const end = std::ranges::find_if(text, [](char byte) { return byte == '\r' || byte == '\n'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(text.size(), 1));
  return line;
}

std::string_view nearest_word(std::string_view typed, std::span<const std::string_view> words) {
  std::string_view nearest;
  size_t least = typed.size() > 5 ? 3 : 2;
  for (const std::string_view word : words) {
    if (typed.size() > word.size() + 2) continue;
    if (const size_t distance = edit_distance(typed, word); distance < least) {
      least = distance;
      nearest = word;
    }
  }
  return nearest;
}

std::string hex(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) digits += fmt::format("{:02x}", static_cast<uint8_t>(byte));
  return digits;
}

std::string clock_time(double seconds) {
  const auto whole = std::llround(std::abs(seconds));
  const char* const sign = seconds <= -0.5 ? "-" : "";
  if (whole < 3600) return fmt::format("{}{}:{:02}", sign, whole / 60, whole % 60);
  return fmt::format("{}{}:{:02}:{:02}", sign, whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace earmark
