#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace earmark {

struct CsvRow {
  size_t number = 0;  ///< from 1, as a spreadsheet counts
  std::vector<std::string> cells;
  bool unclosed_quote = false;
};

/// A file's text as UTF-8, if it is marked or shaped as UTF-16 or UTF-32; else its bytes, less any mark.
std::string decode_table(std::string_view bytes, const std::string& name);

/// Splits `text` as RFC 4180 says, with any line ending. Cells are trimmed. Stops after `most_rows`.
std::vector<CsvRow> split_rows(std::string_view text, char separator, size_t most_rows = SIZE_MAX);

}  // namespace earmark
