#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace earmark {

struct CsvRow {
  size_t number = 0;  ///< from 1, as a spreadsheet counts
  /// Trimmed, and without the empty ones at the end. Only the first kMostCells are kept.
  std::vector<std::string> cells;
  size_t width = 0;  ///< how many were written, empty or not
  bool unclosed_quote = false;

  static constexpr size_t kMostCells = 1000;
};

/// Splits text as RFC 4180 says, with any line ending, a row at a time.
class CsvReader {
 public:
  /// `text` outlives the reader.
  CsvReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// Reads the next row that is not empty. False at the end.
  bool next(CsvRow& row);

 private:
  std::string take_cell(CsvRow& row);

  std::string_view text_;
  char separator_;
  size_t rows_ = 0;
};

}  // namespace earmark
