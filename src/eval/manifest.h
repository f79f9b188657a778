#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace earmark {

constexpr size_t kMostManifestBytes = 64 << 20;

struct ManifestRow {
  size_t number = 0;
  std::string clip;
  std::string song;  ///< empty if the clip must match nothing
  std::optional<double> offset;
  std::string condition;
};

/// Reads a manifest as spreadsheets save it. Paths keep their bytes if the encoding is unknown.
/// An Error names the manifest as `name`, the row and the cause.
std::vector<ManifestRow> parse_manifest(std::string_view bytes, const std::string& name);

}  // namespace earmark
