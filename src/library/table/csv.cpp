#include "library/table/csv.h"

#include <algorithm>

#include "library/support/text.h"

namespace earmark {
namespace {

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

std::string CsvReader::take_cell(CsvRow& row) {
  std::string cell;
  text_.remove_prefix(std::min(text_.find_first_not_of(' '), text_.size()));
  if (text_.starts_with('"')) {
    text_.remove_prefix(1);
    row.unclosed_quote = !take_quoted(text_, cell);
  }
  const auto* const end = std::ranges::find_if(
      text_, [&](char byte) { return byte == separator_ || byte == '\r' || byte == '\n'; });
  cell.append(text_.begin(), end);
  text_ = {end, text_.end()};
  return std::string(trimmed(cell));
}

bool CsvReader::next(CsvRow& row) {
  while (!text_.empty()) {
    row.number = ++rows_;
    row.cells.clear();
    row.width = 0;
    row.unclosed_quote = false;
    for (bool more = true; more; ++row.width) {
      if (std::string cell = take_cell(row); !cell.empty()) {
        row.cells.resize(std::min(row.width, CsvRow::kMostCells));
        row.cells.push_back(std::move(cell));
      }
      more = text_.starts_with(separator_);
      text_.remove_prefix(text_.starts_with("\r\n") ? 2 : std::min<size_t>(text_.size(), 1));
    }
    if (!row.cells.empty() || row.unclosed_quote) return true;
  }
  return false;
}

}  // namespace earmark
