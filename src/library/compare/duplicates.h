#pragma once

#include "earmark/control.h"
#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

/// See Library::duplicates. Inside a read transaction.
std::vector<DuplicateGroup> find_duplicates(Ledger& ledger, const Control& control = {});

}  // namespace earmark
