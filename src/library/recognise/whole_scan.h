#pragma once

#include "core/follow/chronicle.h"
#include "earmark/audio.h"
#include "earmark/control.h"
#include "library/recognise/finder.h"

namespace earmark {

/// Scans a recording to its end, as Library::scan does. A long file is cut into chunks, which are scanned on
/// every core. Reports come on the caller's thread.
std::string scan_whole(Finder& finder, const Audio& recording, Reports reports, const MatchOptions& options,
                       const Control& control);

}  // namespace earmark
