#pragma once

#include <functional>

#include "app/monitor/records.h"
#include "earmark/control.h"

namespace earmark {

/// Looks for the library's songs in the air that was kept beside a log, and logs the plays that it lacks.
/// `report` gets each once it is on the disk. Returns the seconds of air that were searched.
double rescan(const std::filesystem::path& library, const std::filesystem::path& log, const LogQuery& query,
              const MatchOptions& options, const Control& control,
              const std::function<void(const AiredPlay&)>& report);

}  // namespace earmark
