#pragma once

// Whether a file that is not there has gone, or its drive is only away.

#include <filesystem>

#include "library/store/catalogue.h"

namespace earmark {

/// The folder at which the file system that holds `folder` is mounted.
std::filesystem::path mount_point(const std::filesystem::path& folder);

/// Whether it is known that nothing is at the path.
bool is_missing(const std::filesystem::path& file);

enum class Presence {
  present,  ///< or not known to be missing, as in a folder that may not be read
  gone,
  folder_away,  ///< the whole folder that was indexed is missing or empty
  drive_away,   ///< nothing is mounted where its drive was
};

Presence presence_of(const FileRow& file);

}  // namespace earmark
