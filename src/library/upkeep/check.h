#pragma once

#include "earmark/control.h"
#include "earmark/upkeep.h"

namespace earmark {

/// See Library::check and Library::repair.
Health check_library(const std::filesystem::path& location, const Control& control = {});
Repair repair_library(const std::filesystem::path& library, const Control& control = {});

}  // namespace earmark
