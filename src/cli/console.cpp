#include "cli/console.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <mutex>

#include "support/fail.h"
#include "support/text.h"

namespace earmark {
namespace {

std::mutex terminal;
bool status_shown = false;
std::atomic<bool> stop_requested = false;

bool write_line(FILE* stream, std::string_view line) {
  const std::lock_guard lock(terminal);
  if (std::exchange(status_shown, false)) std::fputs("\r\x1B[K", stderr);
  const std::string whole = std::string(line) + '\n';
  return std::fwrite(whole.data(), 1, whole.size(), stream) == whole.size() && std::fflush(stream) == 0;
}

}  // namespace

void print(std::string_view line) {
  if (!write_line(stdout, line)) fail(Error::Kind::system, "standard output: {}", cause(errno));
}

void print_text(std::string_view line) { print(printable(line)); }

void warn(std::string_view message) { note(fmt::format("earmark: {}", message)); }

void note(std::string_view message) { write_line(stderr, printable(message)); }

void show_status(std::string_view line) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const std::lock_guard lock(terminal);
  if (!on_terminal || (line.empty() && !status_shown)) return;
  std::fprintf(stderr, "\r%s\x1B[K", printable(line).c_str());
  status_shown = !line.empty();
}

void ProgressBar::show(double share, size_t done, size_t total) const {
  constexpr size_t kWidth = 30;
  const auto filled = static_cast<size_t>(std::clamp(share, 0.0, 1.0) * kWidth);
  const std::string left =
      share > 0 ? fmt::format(", {} left", clock_time(stopwatch_.seconds() * (1 - share) / share + 0.5)) : "";
  show_status(fmt::format("[{:<{}}] {} of {}{}", std::string(filled, '#'), kWidth, done, total, left));
}

const std::atomic<bool>& catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  return stop_requested;
}

std::unique_ptr<ByteSource> open_operand(const std::filesystem::path& operand) {
  return operand == "-" ? open_standard_input() : open_file(operand);
}

void check_output(const std::filesystem::path& path, const std::filesystem::path& library) {
  std::error_code ignored;
  if (std::filesystem::equivalent(path, library, ignored))
    fail(Error::Kind::input, "{}: this is the library itself", path.string());
  const bool exists = std::filesystem::exists(path, ignored);
  if (eaccess((exists ? path : std::filesystem::absolute(path).parent_path()).c_str(), W_OK) != 0) {
    fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
  }
}

void write_file(const std::filesystem::path& path, std::string_view bytes) {
  FILE* const file = std::fopen(path.c_str(), "wbe");
  const bool written = file != nullptr && std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (file == nullptr || std::fclose(file) != 0 || !written)
    fail(Error::Kind::input, "{}: {}", path.string(), cause(errno));
}

}  // namespace earmark
