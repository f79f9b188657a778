#pragma once

#include "earmark/control.h"
#include "library/store/ledger.h"

namespace earmark {

/// See Library::backup.
int64_t back_up(Ledger& ledger, const std::filesystem::path& file, const Control& control);

/// See Library::restore.
int64_t restore_library(const std::filesystem::path& location, const std::filesystem::path& backup,
                        const Control& control);

/// Copies every file and song with its id into an empty library, and keeps that one's index up.
void copy_catalogue(Ledger& from, Ledger& to, bool with_peaks, const Control& control);

}  // namespace earmark
