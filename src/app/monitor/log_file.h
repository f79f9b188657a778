#pragma once

#include <filesystem>

#include "library/store/database.h"

namespace earmark {

/// Opens a monitor's log, and for `writing` makes it. Any other file is refused, untouched.
std::unique_ptr<Database> open_log_file(const std::filesystem::path& path, bool writing);

}  // namespace earmark
