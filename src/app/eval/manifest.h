#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace earmark {

struct ManifestRow {
  size_t number = 0;
  std::string clip;
  std::string song;  ///< empty if the clip must match nothing
  std::optional<double> offset;
  std::string condition;
};

struct Manifest {
  std::vector<ManifestRow> rows;
  /// In which to read the paths, which keep their bytes. See `spellings_of`.
  std::vector<std::string> encodings;
  std::string warning;
};

/// Seconds, or minutes:seconds, or hours:minutes:seconds.
std::optional<double> parse_time(std::string_view text);

/// Reads a manifest as spreadsheets save it. An Error names it as `name`, the row and the cause.
Manifest parse_manifest(std::string_view bytes, const std::string& name);

}  // namespace earmark
