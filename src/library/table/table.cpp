#include "library/table/table.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/encoding.h"
#include "library/support/own_files.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostRowsAboveHeader = 50;

void close_file(FILE* file) { std::fclose(file); }

/// "Offset (s)" as "offset", and "MusicBrainz ID" as "musicbrainz_id".
std::string heading_of(std::string_view cell) {
  while (cell.starts_with("\uFEFF")) cell.remove_prefix(3);  // where two files were joined
  std::string word = ascii_lower(trimmed(cell.substr(0, cell.find_first_of("(["))));
  std::ranges::replace(word, ' ', '_');
  return word;
}

/// A line may end in a carriage return, a line feed, or both.
size_t lines_in(std::string_view text) {
  return static_cast<size_t>(std::max(std::ranges::count(text, '\n'), std::ranges::count(text, '\r')));
}

}  // namespace

std::string table_bytes(const std::filesystem::path& path) {
  refuse_own_file(path);
  const Owned<FILE, close_file> file(std::fopen(path.c_str(), "rbe"));
  std::string bytes;
  std::string block(1U << 16U, '\0');
  while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
    bytes.append(block, 0, std::fread(block.data(), 1, block.size(), file.get()));
    if (bytes.size() > kMostTableBytes)
      fail(Error::Kind::limit, "{}: larger than the limit of {} MiB", path.string(), kMostTableBytes >> 20U);
  }
  if (!file || std::ferror(file.get()) != 0) fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
  return bytes;
}

Table::Table(std::string_view bytes, std::string name, std::vector<std::string_view> columns, size_t required)
    : name_(std::move(name)), columns_(std::move(columns)), required_(required) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    fail(Error::Kind::input, "{}: a spreadsheet's own format; save it as CSV", name_);
  text_ = unmarked_text(bytes, name_);
  // A spreadsheet may pad a table with empty rows, up to its own limit of 2^20.
  const std::string_view filled = std::string_view(text_).substr(0, text_.find_last_not_of(",;\t\r\n"));
  if (lines_in(filled) > kMostTableRows)
    fail(Error::Kind::limit, "{}: longer than the limit of {} rows; split it", name_, kMostTableRows);
  if (!is_utf8(text_)) encodings_ = with_code_pages(guess_encoding(text_));
  find_header();
  read_header();
}

size_t Table::column_named(std::string_view cell) const {
  return static_cast<size_t>(std::ranges::find(columns_, heading_of(cell)) - columns_.begin());
}

bool Table::is_header() const {
  for (size_t column = 0; column < required_; ++column) {
    if (std::ranges::none_of(row_.cells,
                             [&](const std::string& cell) { return column_named(cell) == column; }))
      return false;
  }
  return true;
}

/// The header is the first row that some separator splits into the required columns.
void Table::find_header() {
  for (const char separator : {',', ';', '\t', '|'}) {
    separator_ = separator;
    for (reader_ = {text_, separator}; reader_.next(row_) && row_.number <= kMostRowsAboveHeader;) {
      if (is_header()) return;
    }
  }
  // A row that has only some of the columns tells more than that none has them all.
  for (const char separator : {',', ';', '\t', '|'}) {
    for (reader_ = {text_, separator}; reader_.next(row_) && row_.number <= kMostRowsAboveHeader;) {
      if (row_.cells.size() > 1) read_header();
    }
  }
  std::string names(columns_.front());
  for (size_t i = 1; i < required_; ++i) names.append(" and ").append(columns_[i]);
  fail(Error::Kind::input, "{}: no header; a row near the top must name the column{} {}", name_,
       required_ > 1 ? "s" : "", names);
}

void Table::read_header() {
  width_ = row_.cells.size();
  places_.assign(columns_.size(), kAbsent);
  for (size_t place = 0; place < width_; ++place) {
    const size_t column = column_named(row_.cells[place]);
    if (column < columns_.size() && std::exchange(places_[column], place) != kAbsent)
      refuse(fmt::format("two columns are named {}", columns_[column]));
  }
  for (const std::string& cell : row_.cells) {
    const std::string_view meant = nearest_word(heading_of(cell), columns_);
    if (!meant.empty() && !has(column_named(meant)))
      refuse(fmt::format("no column is called \"{}\"; did you mean {}?", cell, meant));
  }
}

bool Table::next() {
  while (reader_.next(row_)) {
    if (row_.unclosed_quote) refuse("a quotation mark is never closed");
    if (row_.cells.size() > width_) {
      refuse(fmt::format("{} cells under a header of {}; put quotes around a cell that holds '{}'",
                         row_.cells.size(), width_, separator_));
    }
    const bool fence = row_.width == 1 && row_.cells.front() == "```";  // of a table pasted from Markdown
    if (!fence && !is_header()) return true;  // a second header is where two tables were joined
  }
  return false;
}

std::string Table::bytes(size_t column) const {
  std::string cell = places_[column] < row_.cells.size() ? row_.cells[places_[column]] : "";
  if (cell.find('\0') != std::string::npos) refuse(fmt::format("the {} holds a zero byte", columns_[column]));
  return cell;
}

std::string Table::text(size_t column) {
  const auto [text, doubt] = decode_text(bytes(column), "", encodings_.front());
  if (warning_.empty() && !doubt.empty())
    warning_ = fmt::format("{}, row {}: {}, giving \"{}\"; if that is wrong, save it as UTF-8", name_, row(),
                           doubt, text);
  return text;
}

void Table::refuse(std::string_view why) const {
  fail(Error::Kind::input, "{}, row {}: {}", name_, row(), why);
}

std::vector<std::string> with_code_pages(const std::string& first) {
  return {first,    "CP1252", "CP1250", "CP1251", "CP1253", "CP1254", "CP1255",   "CP1256",
          "CP1257", "CP874",  "CP932",  "GBK",    "BIG5",   "CP949",  "MACINTOSH"};
}

std::vector<std::filesystem::path> spellings_of(const std::string& cell,
                                                const std::vector<std::string>& encodings) {
  std::vector<std::string> texts{cell};
  for (const std::string& encoding : encodings) {
    if (auto text = is_ascii(cell) ? std::nullopt : to_utf8(cell, encoding.c_str())) texts.push_back(*text);
  }
  std::vector<std::filesystem::path> spellings;
  for (std::string& text : texts) {
    spellings.emplace_back(text);
    std::ranges::replace(text, '\\', '/');
    if (text != spellings.back().native()) spellings.emplace_back(text);
  }
  return spellings;
}

std::filesystem::path existing_spelling(const std::filesystem::path& folder, const std::string& cell,
                                        const std::vector<std::string>& encodings) {
  for (const std::filesystem::path& spelling : spellings_of(cell, encodings)) {
    if (std::error_code ignored; std::filesystem::exists(folder / spelling, ignored))
      return folder / spelling;
  }
  return folder / cell;
}

}  // namespace earmark
