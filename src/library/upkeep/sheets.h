#pragma once

#include <filesystem>
#include <memory>

#include "library/audio/cue_sheet.h"

namespace earmark {

/// What a cue sheet says of one file.
struct FileCues {
  CueFile content;
  std::string error = {};  ///< why it could not be read
  int64_t checksum = 0;    ///< of all that matters in it
};

/// Finds the cue sheets beside files. It is quickest when it is asked folder by folder.
class SheetFinder {
 public:
  /// `encoding` is detected if it is empty.
  explicit SheetFinder(std::string encoding) : encoding_(std::move(encoding)) {}

  /// Null unless a sheet splits the file, or bears its name and cannot be read.
  std::shared_ptr<const FileCues> beside(const std::filesystem::path& file);

 private:
  struct Found {
    std::string own_stem;  ///< of the sheet, if it is about one file
    std::shared_ptr<const FileCues> sheet;
  };

  void read(const std::filesystem::path& cue);

  std::string encoding_;
  std::filesystem::path folder_;
  std::vector<Found> found_;
};

}  // namespace earmark
