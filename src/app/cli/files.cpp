#include "app/cli/files.h"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "app/eval/manifest.h"
#include "core/base/fail.h"
#include "library/store/scratch_file.h"
#include "library/support/address.h"
#include "library/support/own_files.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// If not, errno has the cause.
bool is_written(const std::filesystem::path& path, std::string_view bytes, bool to_the_disk) {
  FILE* const file = std::fopen(path.c_str(), "wbe");
  const bool written = file != nullptr && std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size() &&
                       (!to_the_disk || (std::fflush(file) == 0 && fsync(fileno(file)) == 0));
  return file != nullptr && std::fclose(file) == 0 && written;
}

}  // namespace

Audio audio_in(const std::filesystem::path& operand, int track) {
  Audio audio = operand == "-"
                    ? Audio::descriptor(STDIN_FILENO, "standard input")
                    : (is_address(operand.native()) ? Audio::address(operand) : Audio::file(operand));
  audio.track = track;
  return audio;
}

std::string shown_name(const std::filesystem::path& operand) {
  return is_address(operand.native()) ? without_secrets(operand.native()) : operand.native();
}

std::optional<double> time_in(const char* option, const std::string& text) {
  if (text.empty()) return std::nullopt;
  const std::optional<double> time = parse_time(text);
  if (!time) fail(Error::Kind::input, "{}: \"{}\" is not a time, such as 73.25 or 1:13", option, text);
  return time;
}

PlotFormat plot_format(const std::filesystem::path& path) {
  constexpr auto kOthers = std::to_array<std::string_view>(
      {".bmp", ".eps", ".gif", ".jpeg", ".jpg", ".pdf", ".ps", ".tif", ".tiff", ".webp"});
  const std::string ending = ascii_lower(path.extension().native());
  if (std::ranges::count(kOthers, ending) > 0)
    fail(Error::Kind::input, "{}: a plot is a .png or an .svg file", path.string());
  return ending == ".svg" ? PlotFormat::svg : PlotFormat::png;
}

void check_output(const std::filesystem::path& path, const std::vector<std::filesystem::path>& inputs) {
  std::error_code ignored;
  if (std::ranges::any_of(inputs, [&](const auto& input) { return equivalent(path, input, ignored); }))
    fail(Error::Kind::input, "{}: this command reads that file, so it cannot write to it", path.string());
  refuse_side_file(path);
  if (is_database(path))
    fail(Error::Kind::input, "{}: a library or another database, so it is not overwritten", path.string());
  const bool exists = std::filesystem::exists(path, ignored);
  if (eaccess((exists ? path : std::filesystem::absolute(path).parent_path()).c_str(), W_OK) != 0) {
    fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
  }
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  if (!is_written(path, bytes, false)) fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
}

void replace_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::filesystem::path place = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  const ScratchFile scratch(place);
  if (!is_written(scratch.path(), bytes, true))
    fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
  scratch.rename(place);
}

}  // namespace earmark
