#include "eval/csv.h"

#include <algorithm>
#include <array>

#include "support/fail.h"
#include "support/text.h"

namespace earmark {
namespace {

using namespace std::string_view_literals;

/// Removes a quoted cell's text from `text`, which starts after the opening quote. False if it never closes.
bool take_quoted(std::string_view& text, std::string& cell) {
  for (;;) {
    const size_t quote = text.find('"');
    cell += text.substr(0, quote);
    text.remove_prefix(quote == std::string_view::npos ? text.size() : quote + 1);
    if (quote == std::string_view::npos) return false;
    if (!text.starts_with('"')) return true;
    cell += '"';
    text.remove_prefix(1);
  }
}

}  // namespace

std::string decode_table(std::string_view bytes, const std::string& name) {
  constexpr std::array<std::pair<std::string_view, const char*>, 4> kMarks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                            {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                            {"\xFF\xFE", "UTF-16LE"},
                                                                            {"\xFE\xFF", "UTF-16BE"}}};
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    fail(Error::Kind::input, "{}: a spreadsheet's own format; save it as CSV", name);
  }
  const char* encoding = nullptr;
  if (const size_t zero = bytes.substr(0, 64).find('\0'); zero != std::string_view::npos) {
    encoding = zero % 2 == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  const auto* const mark =
      std::ranges::find_if(kMarks, [&](const auto& known) { return bytes.starts_with(known.first); });
  if (mark != kMarks.end()) encoding = mark->second;
  std::optional<std::string> text = encoding != nullptr ? to_utf8(bytes, encoding) : std::string(bytes);
  if (!text) fail(Error::Kind::input, "{}: not valid {} text; save it as UTF-8", name, encoding);
  while (text->starts_with("\uFEFF")) text->erase(0, 3);
  if (text->ends_with('\x1A')) text->pop_back();  // the end-of-file mark of DOS
  return *text;
}

std::vector<CsvRow> split_rows(std::string_view text, char separator, size_t most_rows) {
  const std::array<char, 3> ends{separator, '\r', '\n'};
  std::vector<CsvRow> rows;
  for (size_t number = 1; !text.empty() && number <= most_rows; ++number) {
    CsvRow row{number, {}};
    for (bool more = true; more;) {
      std::string cell;
      text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
      if (text.starts_with('"')) {
        text.remove_prefix(1);
        row.unclosed_quote = !take_quoted(text, cell);
      }
      const size_t end = std::min(text.find_first_of(ends.data(), 0, ends.size()), text.size());
      cell += text.substr(0, end);
      row.cells.emplace_back(trimmed(cell));
      text.remove_prefix(end);
      more = text.starts_with(separator);
      text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(text.size(), 1));
    }
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    if (!row.cells.empty() || row.unclosed_quote) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace earmark
