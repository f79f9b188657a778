#pragma once

#include "earmark/upkeep.h"

namespace earmark {

/// Changes when the same sound would give other peaks. A library records it, beside its Settings.
constexpr int kFingerprintVersion = 1;

}  // namespace earmark
