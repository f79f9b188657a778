#pragma once

#include "earmark/control.h"
#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

/// See Library::merge.
void merge_library(Ledger& ledger, const std::filesystem::path& other, const OnAdded& report,
                   const Control& control);

}  // namespace earmark
