#pragma once

#include <algorithm>

#include "earmark/control.h"

namespace earmark {

/// For work whose files all take about as long.
inline void count_a_file(Progress& progress, const Control& control) {
  progress.files = std::max(progress.files, ++progress.files_done);
  progress.share = static_cast<double>(progress.files_done) / static_cast<double>(progress.files);
  if (control.on_progress) control.on_progress(progress);
}

}  // namespace earmark
