#pragma once

#include <filesystem>

#include "store/database.h"

namespace earmark {

/// Opens a monitor's log, and for `writing` makes it. Any other file is refused, untouched.
std::unique_ptr<Database> open_log_file(const std::filesystem::path& path, bool writing);

}  // namespace earmark
