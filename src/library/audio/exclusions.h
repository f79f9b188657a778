#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace earmark {

/// What a walk through folders passes over: trash and system folders, and whatever fits a pattern.
/// Patterns are those of .gitignore, and the last that fits decides.
class Exclusions {
 public:
  /// For a walk from `top`. The .earmarkignore files of the folders above it count too.
  Exclusions(const std::filesystem::path& top, std::span<const std::string> patterns);

  /// With the patterns of the folder's .earmarkignore. Throws if that cannot be read.
  [[nodiscard]] Exclusions within(const std::filesystem::path& folder) const;
  /// `path` starts with `top`.
  [[nodiscard]] bool cover(const std::filesystem::path& path, bool is_folder) const;

 private:
  using Names = std::vector<std::string>;
  struct Rule {
    Names pattern;  ///< from the root of the file system
    bool keeps = false;
    bool only_folders = false;
  };

  static void add(std::vector<Rule>& rules, std::string_view pattern, const Names& base);
  void read(const std::filesystem::path& folder, const Names& names);
  [[nodiscard]] Names names_of(const std::filesystem::path& path) const;

  std::string top_;
  Names top_names_;
  std::vector<Rule> written_;
  std::vector<Rule> given_;
};

}  // namespace earmark
