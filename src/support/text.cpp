#include "support/text.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <cmath>
#include <cstdint>
#include <cwctype>

namespace earmark {
namespace {

constexpr char32_t kStray = 0x110000;  // past Unicode: stands for a byte that is not UTF-8
constexpr char32_t kReplacement = 0xFFFD;

/// Removes the first character from `text`, which is not empty, and returns it.
char32_t take_character(std::string_view& text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const std::string_view whole = text;
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  if (lead < 0xC2 || lead > 0xF4) return kStray;
  const size_t length = 2U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
  if (whole.size() < length) return kStray;
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : whole.substr(1, length - 1)) {
    if ((static_cast<uint8_t>(byte) & 0xC0U) != 0x80) return kStray;
    code = code << 6U | (static_cast<uint8_t>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  if (code < kLeast[length] || code >= kStray || (code >= 0xD800 && code < 0xE000)) return kStray;
  text = whole.substr(length);
  return code;
}

void append_character(std::string& text, char32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const unsigned more = 1U + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  text.push_back(static_cast<char>((0xFF80U >> more) | (code >> (6 * more))));
  for (unsigned i = more; i-- > 0;) text.push_back(static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU)));
}

template <class Map>
std::string map_characters(std::string_view text, Map map) {
  std::string mapped;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    append_character(mapped, code == kStray ? kReplacement : map(code));
  }
  return mapped;
}

size_t count_characters(std::string_view text, char32_t first, char32_t last) {
  size_t count = 0;
  while (!text.empty()) {
    const char32_t code = take_character(text);
    count += code >= first && code <= last ? 1 : 0;
  }
  return count;
}

/// Western words hold an accented letter or two. A Cyrillic word is nothing but high bytes.
bool looks_cyrillic(std::string_view bytes) {
  size_t run = 0;
  return std::ranges::any_of(bytes, [&](char byte) {
    run = static_cast<uint8_t>(byte) >= 0xC0 ? run + 1 : 0;
    return run >= 4;
  });
}

}  // namespace

bool is_utf8(std::string_view bytes) { return count_characters(bytes, kStray, kStray) == 0; }

std::string valid_utf8(std::string_view bytes) {
  return map_characters(bytes, [](char32_t code) { return code; });
}

std::string printable(std::string_view bytes) {
  return map_characters(bytes, [](char32_t code) {
    const bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    const bool reorders = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return control || reorders ? kReplacement : code;
  });
}

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(4 * bytes.size(), '\0');
  char* from = input.data();
  char* to = output.data();
  size_t unread = input.size();
  size_t room = output.size();
  const bool converted = iconv(converter, &from, &unread, &to, &room) != static_cast<size_t>(-1);
  iconv_close(converter);
  if (!converted) return std::nullopt;
  output.resize(output.size() - room);
  return output;
}

std::string guess_text(std::string_view bytes) {
  if (is_utf8(bytes)) return std::string(bytes);
  if (auto japanese = to_utf8(bytes, "CP932"); japanese && count_characters(*japanese, 0x3041, 0x30FF) >= 2) {
    return *japanese;  // it holds kana
  }
  if (auto text = to_utf8(bytes, looks_cyrillic(bytes) ? "CP1251" : "CP1252")) return *text;
  return to_utf8(bytes, "ISO-8859-1").value_or(valid_utf8(bytes));
}

std::string ascii_lower(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string fold_case(std::string_view text) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  if (unicode == nullptr) return ascii_lower(text);
  return map_characters(text, [](char32_t code) { return static_cast<char32_t>(towlower_l(code, unicode)); });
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

std::string hex(std::string_view bytes) {
  std::string digits;
  for (const char byte : bytes) digits += fmt::format("{:02x}", static_cast<uint8_t>(byte));
  return digits;
}

std::string clock_time(double seconds) {
  const auto whole = static_cast<int64_t>(std::abs(seconds));
  const char* const sign = seconds <= -1 ? "-" : "";
  if (whole < 3600) return fmt::format("{}{}:{:02}", sign, whole / 60, whole % 60);
  return fmt::format("{}{}:{:02}:{:02}", sign, whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace earmark
