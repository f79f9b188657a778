#pragma once

#include <atomic>
#include <filesystem>
#include <string>
#include <string_view>

#include "audio/byte_source.h"
#include "support/stopwatch.h"

namespace earmark {

/// Writes a line of results to standard output at once. Throws if it cannot.
void print(std::string_view line);
/// The same for a line that holds a user's text, which must not reach the terminal as control codes.
void print_text(std::string_view line);

/// "earmark: …" on standard error.
void warn(std::string_view message);
/// A plain line on standard error.
void note(std::string_view message);

/// A line on standard error that the next one replaces, and that other output clears.
/// It shows only on a terminal.
void show_status(std::string_view line);

/// A bar with the time left.
class ProgressBar {
 public:
  ProgressBar() = default;
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar() { show_status(""); }

  void show(double share, size_t done, size_t total) const;

 private:
  Stopwatch stopwatch_;
};

/// From now on, SIGINT and SIGTERM set the flag instead of ending the process. A second signal ends it.
const std::atomic<bool>& catch_stop_signals();

/// A file, or standard input for "-".
std::unique_ptr<ByteSource> open_operand(const std::filesystem::path& operand);

/// Throws if `path` cannot be written or is the library, before any work is spent on its content.
void check_output(const std::filesystem::path& path, const std::filesystem::path& library);
void write_file(const std::filesystem::path& path, std::string_view bytes);

}  // namespace earmark
