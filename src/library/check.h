#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace earmark {

struct Health {
  int64_t songs = 0;
  std::vector<std::string> faults;
};

/// Reads the whole library: SQLite's structure, every checksum, every blob, and whether the index holds
/// exactly the keys of the stored peaks.
Health check_library(const std::filesystem::path& library);

struct Repair {
  int64_t songs = 0;                            ///< kept
  std::vector<std::filesystem::path> to_index;  ///< whose peaks or entries were lost
  bool names_lost = false;                      ///< others were lost, along with their paths
};

/// Rebuilds the library from all that can still be read. It changes in one transaction, or not at all.
Repair repair_library(const std::filesystem::path& library);

}  // namespace earmark
