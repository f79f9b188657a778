#pragma once

#include "earmark/control.h"
#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

Exported export_songs(Ledger& ledger, const ExportOptions& options, const Control& control);

}  // namespace earmark
