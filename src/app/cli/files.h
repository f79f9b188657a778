#pragma once

// The files and times that operands and options name.

#include <vector>

#include "app/report/plot.h"
#include "earmark/audio.h"

namespace earmark {

/// A file, a web address, or standard input for "-".
Audio audio_in(const std::filesystem::path& operand, int track = 0);
/// With no secret in it.
std::string shown_name(const std::filesystem::path& operand);

/// Seconds, from 73.5 or 1:13. Nothing if the option was not given.
std::optional<double> time_in(const char* option, const std::string& text);

/// By the name's ending. Throws if that is of some other kind of picture.
PlotFormat plot_format(const std::filesystem::path& path);

/// Throws if `path` cannot be written, is one of the `inputs` or belongs to a database, before any work is
/// spent on its content.
void check_output(const std::filesystem::path& path, const std::vector<std::filesystem::path>& inputs);
void write_file(const std::filesystem::path& path, std::string_view bytes);
/// The same in one step, so that a failure leaves what was there.
void replace_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace earmark
