#pragma once

#include <filesystem>
#include <memory>

#include "library/audio/cue_sheet.h"
#include "library/audio/tags.h"

namespace earmark {

/// What a cue sheet says of one file.
struct FileCues {
  CueFile content;
  std::string error = {};    ///< why it could not be read
  int64_t checksum = 0;      ///< of all that matters in it
  std::string warning = {};  ///< that its code page was guessed
  /// In place of the content's tracks, if the file is one track and so is not split.
  std::optional<CueTrack> only_track = {};
  bool of_many_files = false;
};

/// A file's tags, with what a sheet of one track says of it, and with the sheet's warning. `beside` may be
/// null.
Tags with_sheet(Tags tags, const FileCues* beside);

/// Finds the cue sheets beside files. It is quickest when it is asked folder by folder.
class SheetFinder {
 public:
  /// `encoding` is guessed if it is empty.
  explicit SheetFinder(std::string encoding) : encoding_(std::move(encoding)) {}

  /// Null unless a sheet names the file, or bears its name and cannot be read.
  std::shared_ptr<const FileCues> beside(const std::filesystem::path& file);

 private:
  struct Found {
    std::string own_stem;            ///< of the sheet, if it is about one file
    std::vector<std::string> stems;  ///< that the file which it names may have
    std::shared_ptr<const FileCues> sheet;
  };

  void read(const std::filesystem::path& cue);

  std::string encoding_;
  std::filesystem::path folder_;
  std::vector<Found> found_;
};

}  // namespace earmark
