#pragma once

#include "earmark/types.h"
#include "library/store/ledger.h"

namespace earmark {

/// See Library::relocate.
std::vector<Added> relocate_path(Ledger& ledger, const std::filesystem::path& from,
                                 const std::filesystem::path& to);

}  // namespace earmark
