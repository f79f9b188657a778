#pragma once

#include <filesystem>
#include <string>

namespace earmark {

/// A path for a file that is deleted afterwards with its side files, unless it has been renamed.
///
/// It lies in a hidden folder of its own, which stays locked while it is in use. So what a killed process
/// left can be told from another's work, and the next ScratchFile in the same place sweeps it away.
class ScratchFile {
 public:
  /// It takes its name from `like`, and its folder is made beside that.
  explicit ScratchFile(const std::filesystem::path& like);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Gives the file the name `to` in one step, which has reached the disk when this returns.
  void rename(const std::filesystem::path& to) const;

 private:
  std::string path_;
  int lock_ = -1;
};

}  // namespace earmark
