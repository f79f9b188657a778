#pragma once

#include <array>

#include "library/store/database.h"
#include "library/store/tree_page.h"

namespace earmark {

/// Reads a table of (id, seal, bytes) straight from the file, which spares a statement, SQLite's own cache
/// and two copies. It gives only rows whose seal holds. What it cannot give is to be asked of SQLite.
class DirectReader {
 public:
  DirectReader(Database& database, std::string table) : database_(database), table_(std::move(table)) {}

  /// Call it at the start of each read transaction, with the connection's data version.
  void refresh(int64_t revision);

  /// The row's bytes, which lie in `buffer`.
  std::optional<std::string_view> find(int64_t id, std::string& buffer);

 private:
  struct Interior {
    uint32_t number = 0;
    std::string bytes;
  };

  std::optional<std::string_view> record_in(std::string& leaf, int64_t id);

  Database& database_;
  std::string table_;
  std::optional<int64_t> revision_;  ///< the last that the file alone held
  bool usable_ = false;
  uint32_t root_ = 0;
  size_t page_size_ = 0;
  std::array<Interior, 61> interiors_;  ///< each in the place that its number gives
  std::string spilt_;
};

}  // namespace earmark
