#pragma once

// The layout is that of "B-tree Pages" in sqlite.org/fileformat.html.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

namespace earmark {

/// Takes SQLite's numbers, high byte first, from some bytes. Zeros lie past their end.
struct NumberReader {
  std::string_view bytes;
  size_t at = 0;

  uint64_t fixed(size_t count) {
    uint64_t value = 0;
    for (const size_t end = at + count; at < end; ++at)
      value = value << 8U | (at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : 0U);
    return value;
  }

  uint64_t varint() {
    uint64_t value = 0;
    for (int i = 0; i < 8; ++i) {
      const uint64_t byte = fixed(1);
      value = value << 7U | (byte & 0x7FU);
      if (byte < 0x80) return value;
    }
    return value << 8U | fixed(1);
  }
};

/// A page of a table in an SQLite file. If it is damaged, the answers are nonsense, but safe to ask for.
class TreePage {
 public:
  /// SQLite refuses a deeper tree.
  static constexpr int kMostLevels = 20;
  /// A page that a row spills into starts with the number of the next.
  static constexpr size_t kLinkBytes = 4;

  struct Child {
    uint32_t page;
    int64_t highest;  ///< of the ids under it
  };

  struct Row {
    int64_t id;
    uint64_t size;
    std::string_view start;  ///< what lies on this page
    uint32_t spill;          ///< the page on which the rest starts, if there is any
  };

  explicit TreePage(std::string_view bytes) : bytes_(bytes) {}

  [[nodiscard]] bool is_interior() const { return number(0, 1) == 5; }
  [[nodiscard]] bool is_leaf() const { return number(0, 1) == 13; }

  /// Of an interior page: the child under which `id` belongs.
  [[nodiscard]] Child child_for(int64_t id) const {
    const size_t cell = first_cell([&](size_t each) { return child(each).highest >= id; });
    return cell < cells() ? child(cell) : Child{number(8, 4), INT64_MAX};
  }

  /// Of a leaf.
  [[nodiscard]] std::optional<Row> row_for(int64_t id) const {
    const size_t cell = first_cell([&](size_t each) { return row(each).id >= id; });
    return cell < cells() && row(cell).id == id ? std::optional(row(cell)) : std::nullopt;
  }

  /// How many more pages a row of this leaf takes.
  [[nodiscard]] uint32_t spilt_pages(const Row& row) const {
    const uint64_t each = bytes_.size() - kLinkBytes;
    return static_cast<uint32_t>((row.size - row.start.size() + each - 1) / each);
  }

 private:
  [[nodiscard]] size_t cells() const { return number(3, 2); }
  [[nodiscard]] uint32_t number(size_t at, size_t count) const {
    return static_cast<uint32_t>(NumberReader{bytes_, at}.fixed(count));
  }

  template <class Reached>
  [[nodiscard]] size_t first_cell(Reached reached) const {
    size_t low = 0;
    for (size_t high = cells(); low < high;) {
      const size_t middle = (low + high) / 2;
      if (reached(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  [[nodiscard]] Child child(size_t cell) const {
    NumberReader reader{bytes_, number(12 + 2 * cell, 2)};
    return {static_cast<uint32_t>(reader.fixed(4)), static_cast<int64_t>(reader.varint())};
  }

  [[nodiscard]] Row row(size_t cell) const {
    const uint64_t most = bytes_.size() - 35;
    const uint64_t least = (bytes_.size() - 12) * 32 / 255 - 23;
    NumberReader reader{bytes_, number(8 + 2 * cell, 2)};
    const uint64_t size = reader.varint();
    const auto id = static_cast<int64_t>(reader.varint());
    const uint64_t remainder = size <= most ? size : least + (size - least) % (bytes_.size() - kLinkBytes);
    const std::string_view start =
        bytes_.substr(std::min(reader.at, bytes_.size()), remainder <= most ? remainder : least);
    return {id, size, start, number(reader.at + start.size(), kLinkBytes)};
  }

  std::string_view bytes_;
};

}  // namespace earmark
