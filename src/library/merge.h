#pragma once

#include <functional>

#include "earmark/types.h"

namespace earmark {

/// Adds the songs of the library `other` to `library`, which is made if it is missing. Where both hold a
/// path, the more recently modified file wins. `report` is called for each file once it is safely stored.
void merge_library(const std::filesystem::path& library, const std::filesystem::path& other,
                   const std::function<void(const Added&)>& report);

}  // namespace earmark
