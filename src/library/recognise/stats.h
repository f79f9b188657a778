#pragma once

#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

/// Inside a read transaction.
Stats stats_of(Ledger& ledger);

}  // namespace earmark
