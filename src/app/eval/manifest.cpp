#include "app/eval/manifest.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/base/fail.h"
#include "library/support/text.h"
#include "library/table/table.h"

namespace earmark {
namespace {

/// The last point or comma is the decimal mark, and any before it group thousands.
std::optional<double> parse_number(std::string_view text) {
  const size_t mark = text.find_last_of(".,");
  std::string plain;
  for (size_t i = text.starts_with('+') ? 1 : 0; i < text.size(); ++i) {
    const bool groups = i < mark && mark != std::string_view::npos && text[i] != text[mark] &&
                        (text[i] == '.' || text[i] == ',');
    if (!groups) plain += i == mark ? '.' : text[i];
  }
  double value = 0;
  const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (error != std::errc() || end != plain.data() + plain.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

/// How spreadsheets, R and pandas write that there is no value.
bool is_blank(std::string_view cell) {
  constexpr auto kBlanks =
      std::to_array<std::string_view>({"", "-", "na", "n/a", "#n/a", "nan", "null", "none"});
  return std::ranges::count(kBlanks, ascii_lower(cell)) > 0;
}

/// An East Asian keyboard types wide digits and marks.
std::string narrowed(std::string_view text) {
  constexpr char32_t kWide = U'０' - U'0';
  std::string narrow;
  for (const char32_t code : characters_of(text))
    narrow += code < 0x80 ? static_cast<char>(code)
                          : (code >= U'＋' && code <= U'：' ? static_cast<char>(code - kWide) : '?');
  return narrow;
}

}  // namespace

std::optional<double> parse_time(std::string_view text) {
  constexpr double kLongest = 1e7;
  double seconds = 0;
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  if (text.ends_with('s')) text = trimmed(text.substr(0, text.size() - 1));
  for (int part = 0; part < 3; ++part) {
    const size_t colon = text.find(':');
    const std::optional<double> value = parse_number(text.substr(0, colon));
    if (!value || *value < 0 || *value > kLongest) break;
    seconds = seconds * 60 + *value;
    if (colon == std::string_view::npos) return negative ? -seconds : seconds;
    text.remove_prefix(colon + 1);
  }
  return std::nullopt;
}

Manifest parse_manifest(std::string_view bytes, const std::string& name) {
  enum Column { clip, song, offset, condition };
  Table table(bytes, name, {"clip", "song", "offset", "condition"}, 2);
  Manifest manifest;
  while (table.next()) {
    const bool units = manifest.rows.empty() && table.bytes(clip).empty() && !parse_time(table.bytes(offset));
    const bool sum = ascii_lower(table.bytes(clip)) == "total" && !table.bytes(offset).empty();
    if ((units || sum) && table.bytes(song).empty()) continue;
    if (table.bytes(clip).empty()) table.refuse("no clip is named");
    if (!table.reaches(song))
      table.refuse(
          "the row ends before its song; for a clip that must match nothing, leave an empty cell there");
    const std::string time = table.bytes(offset);
    const std::optional<double> seconds = parse_time(narrowed(time));
    if (!seconds && !is_blank(time))
      table.refuse(fmt::format("the offset \"{}\" is not a time, such as 73.25 or 1:13", time));
    manifest.rows.push_back(
        {table.row(), table.bytes(clip), table.bytes(song), seconds, table.text(condition)});
  }
  if (manifest.rows.empty()) fail(Error::Kind::input, "{}: no clips are listed under the header", name);
  manifest.encodings = table.encodings();
  manifest.warning = table.warning();
  return manifest;
}

}  // namespace earmark
