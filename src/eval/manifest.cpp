#include "eval/manifest.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "eval/csv.h"
#include "support/fail.h"
#include "support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostRowsAboveHeader = 50;
constexpr size_t kAbsent = SIZE_MAX;
constexpr std::array<std::string_view, 4> kColumns{"clip", "song", "offset", "condition"};

struct Columns {
  char separator = ',';
  size_t row = 0;
  size_t width = 0;
  std::array<size_t, kColumns.size()> places{kAbsent, kAbsent, kAbsent, kAbsent};
};

/// "Offset (s)" names the column "offset".
size_t column_named(std::string_view cell) {
  const std::string word = ascii_lower(trimmed(cell.substr(0, cell.find_first_of("(["))));
  return static_cast<size_t>(std::ranges::find(kColumns, word) - kColumns.begin());
}

/// The header is the first row that some separator splits into "clip" and "song".
Columns find_header(std::string_view text, const std::string& name) {
  for (const char separator : {',', ';', '\t', '|'}) {
    for (const CsvRow& row : split_rows(text, separator, kMostRowsAboveHeader)) {
      Columns header{separator, row.number, row.cells.size()};
      std::string_view repeated;
      for (size_t place = 0; place < row.cells.size(); ++place) {
        const size_t column = column_named(row.cells[place]);
        if (column < kColumns.size() && std::exchange(header.places[column], place) != kAbsent)
          repeated = kColumns[column];
      }
      if (header.places[0] == kAbsent || header.places[1] == kAbsent) continue;
      if (!repeated.empty())
        fail(Error::Kind::input, "{}, row {}: two columns are named {}", name, row.number, repeated);
      return header;
    }
  }
  fail(Error::Kind::input, "{}: no header; a row near the top must name the columns clip and song", name);
}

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

/// Seconds, or minutes:seconds, or hours:minutes:seconds.
std::optional<double> parse_time(std::string_view text) {
  constexpr double kLongest = 1e7;
  double seconds = 0;
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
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

/// Whether text that would be taken for Windows-1252 looks like something else: an East Asian code page,
/// with its runs of high bytes, or UTF-8 with a stray byte.
bool of_unknown_encoding(const std::string& text) {
  if (is_utf8(text) ||
      (guess_text(text) != to_utf8(text, "CP1252") && guess_text(text) != to_utf8(text, "ISO-8859-1")))
    return false;
  size_t run = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    run = static_cast<uint8_t>(text[i]) >= 0x80 ? run + 1 : 0;
    if (run >= 3 || (run == 2 && is_utf8(text.substr(i - 1, 2)))) return true;
  }
  return false;
}

}  // namespace

std::vector<ManifestRow> parse_manifest(std::string_view bytes, const std::string& name) {
  if (bytes.size() > kMostManifestBytes) {
    fail(Error::Kind::limit, "{}: larger than the limit of {} MiB for a manifest", name,
         kMostManifestBytes >> 20U);
  }
  const std::string text = decode_table(bytes, name);
  const Columns header = find_header(text, name);
  std::vector<ManifestRow> rows;
  for (const CsvRow& row : split_rows(text, header.separator)) {
    if (row.number <= header.row) continue;
    const auto refuse = [&](std::string_view why) {
      fail(Error::Kind::input, "{}, row {}: {}", name, row.number, why);
    };
    const auto cell = [&](size_t column) {
      return header.places[column] < row.cells.size() ? row.cells[header.places[column]] : "";
    };
    if (row.unclosed_quote) refuse("a quotation mark is never closed");
    if (row.cells.size() > header.width) {
      refuse(fmt::format("{} cells under a header of {}; put quotes around a cell that holds '{}'",
                         row.cells.size(), header.width, header.separator));
    }
    if (column_named(cell(0)) == 0 && column_named(cell(1)) == 1) continue;  // two manifests were joined
    if (cell(0).empty()) refuse("no clip is named");
    if ((cell(0) + cell(1)).find('\0') != std::string::npos) refuse("a path holds a zero byte");
    const std::optional<double> offset = parse_time(cell(2));
    if (!offset && !cell(2).empty())
      refuse(fmt::format("the offset \"{}\" is not a time, such as 73.25 or 1:13", cell(2)));
    if (of_unknown_encoding(cell(3)))
      refuse("the condition is in an unknown encoding; save the file as UTF-8");
    rows.push_back({row.number, cell(0), cell(1), offset, guess_text(cell(3))});
  }
  if (rows.empty()) fail(Error::Kind::input, "{}: no clips are listed under the header", name);
  return rows;
}

}  // namespace earmark
