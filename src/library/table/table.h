#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "library/table/csv.h"

namespace earmark {

constexpr size_t kMostTableBytes = 64 << 20;
constexpr size_t kMostTableRows = 1'000'000;

/// The bytes of a file or pipe that is to be a table. Throws if they are past the limit.
std::string table_bytes(const std::filesystem::path& path);

/// A table with named columns, as spreadsheets save it: in any encoding, with any usual separator, and maybe
/// with a title above the header. An Error names the table, the row and the cause.
class Table {
 public:
  /// The header must have the first `required` of `columns`. Other columns are passed over, unless they look
  /// like a slip for one of these.
  Table(std::string_view bytes, std::string name, std::vector<std::string_view> columns, size_t required);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  /// Moves to the next row. False at the end.
  bool next();
  [[nodiscard]] size_t row() const { return row_.number; }

  /// These take an index into `columns`.
  [[nodiscard]] bool has(size_t column) const { return places_[column] != kAbsent; }
  /// Whether the row has the column's cell at all, be it empty.
  [[nodiscard]] bool reaches(size_t column) const { return places_[column] < row_.width; }
  /// As it stands in the file.
  [[nodiscard]] std::string bytes(size_t column) const;
  /// As UTF-8. If that takes a guess, there is a `warning`.
  std::string text(size_t column);

  /// The likeliest first. Only "UTF-8" if that is what it is.
  [[nodiscard]] const std::vector<std::string>& encodings() const { return encodings_; }
  [[nodiscard]] const std::string& warning() const { return warning_; }
  [[noreturn]] void refuse(std::string_view why) const;

 private:
  static constexpr size_t kAbsent = SIZE_MAX;

  [[nodiscard]] size_t column_named(std::string_view cell) const;
  [[nodiscard]] bool is_header() const;
  void find_header();
  void read_header();

  std::string name_;
  std::string text_;
  std::vector<std::string_view> columns_;
  size_t required_;
  std::vector<size_t> places_;
  std::vector<std::string> encodings_{"UTF-8"};
  char separator_ = ',';
  CsvReader reader_{"", ','};
  CsvRow row_;
  size_t width_ = 0;
  std::string warning_;
};

/// That encoding, and the code pages in which a program on Windows or an old Mac writes a path.
std::vector<std::string> with_code_pages(const std::string& first);

/// The paths that a cell may mean: its own bytes, or those read in each of `encodings`, with Windows'
/// separators or without. Take the first that names something, so that a wrong guess cannot pass unseen.
std::vector<std::filesystem::path> spellings_of(const std::string& cell,
                                                const std::vector<std::string>& encodings);

/// The first of those that exists in `folder`, or else the cell as it is.
std::filesystem::path existing_spelling(const std::filesystem::path& folder, const std::string& cell,
                                        const std::vector<std::string>& encodings);

}  // namespace earmark
