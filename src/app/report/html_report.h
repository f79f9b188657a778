#pragma once

#include "app/eval/trial.h"

namespace earmark {

/// One self-contained page: the table, accuracy against noise and length, calibration, and the misses.
std::string html_report(const std::string& library, std::span<const Trial> trials);

}  // namespace earmark
