#pragma once

// Whether a file that is not there has gone, or its drive is only away.

#include <filesystem>

#include "library/store/catalogue.h"
#include "library/store/file_mark.h"
#include "library/upkeep/drives.h"

namespace earmark {

/// Whether it is known that nothing is at the path.
bool is_missing(const std::filesystem::path& file);

/// The path itself if anything is there, be it a broken link; or else the nearest folder above it.
std::filesystem::path what_remains(std::filesystem::path path);

/// Whether the row was made from the file in this state.
inline bool is_as_indexed(const FileRow& file, const FileMark& mark) {
  return file.size == mark.size && file.modified == mark.modified;
}

enum class Presence {
  present,  ///< or not known to be missing, as in a folder that may not be read
  gone,
  seems_gone,   ///< a drive is where its own was, but an earlier release did not note which that is
  folder_away,  ///< the whole folder that was indexed is missing or empty
  link_broken,  ///< its path leads through a link, whose target may be on any drive
  drive_away,   ///< its path leads to another drive than its own
};

Presence presence_of(const FileRow& file, Drives& drives);

}  // namespace earmark
