#pragma once

#include "earmark/answers.h"
#include "earmark/control.h"

namespace earmark {

/// Cuts the first place of each repeat out as FOLDER/repeat-ID.flac.
void write_examples(const std::vector<Repeat>& repeats, const std::filesystem::path& folder, int track,
                    const Control& control);

}  // namespace earmark
