#include "app/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

#include "app/cli/signals.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/support/text.h"

namespace earmark {
namespace {

std::mutex terminal;
bool status_shown = false;
bool in_colour = false;
bool is_quiet = false;

std::string_view setting(const char* name) { return std::getenv(name) != nullptr ? std::getenv(name) : ""; }

bool write_line(FILE* stream, std::string_view line) {
  const std::lock_guard lock(terminal);
  if (std::exchange(status_shown, false)) std::fputs("\r\x1B[K", stderr);
  const std::string whole = std::string(line) + '\n';
  return std::fwrite(whole.data(), 1, whole.size(), stream) == whole.size() && std::fflush(stream) == 0;
}

}  // namespace

void set_up_console(std::string_view colour, bool quiet) {
  in_colour = colour == "always" || (colour == "auto" && isatty(STDOUT_FILENO) != 0 &&
                                     setting("NO_COLOR").empty() && setting("TERM") != "dumb");
  is_quiet = quiet;
}

size_t terminal_width() {
  constexpr size_t kOffATerminal = 100;
  winsize size{};
  const bool known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? size.ws_col : number_in<size_t>(setting("COLUMNS")).value_or(kOffATerminal);
}

std::string styled(Style style, std::string_view text) {
  constexpr std::array<int, 6> kCodes{0, 1, 36, 2, 32, 31};
  if (!in_colour || style == Style::plain || text.empty()) return printable(text);
  return fmt::format("\x1B[{}m{}\x1B[0m", kCodes.at(static_cast<size_t>(style)), printable(text));
}

std::string styled_place(const Song& song) {
  return styled(Style::plain, identifiers_of(song)) + "  " + styled(Style::faint, "(" + place_of(song) + ")");
}

std::string styled_match(const Match& match) {
  const std::string name = name_of(match.song);
  return styled(Style::name, name) + styled(Style::plain, describe(match).substr(name.size())) +
         styled_place(match.song);
}

void print(std::string_view line) {
  if (!is_quiet && !write_line(stdout, line)) fail(Error::Kind::system, "standard output: {}", cause(errno));
}

void print_text(std::string_view line) { print(printable(line)); }

void complain(std::string_view message) { write_line(stderr, "earmark: " + printable(message)); }

void warn(std::string_view message) {
  if (!is_quiet) complain(message);
}

void note(std::string_view message) {
  if (!is_quiet) write_line(stderr, printable(message));
}

void show_status(std::string_view line) {
  static const bool on_terminal = isatty(STDERR_FILENO) != 0;
  const std::lock_guard lock(terminal);
  if (!on_terminal || is_quiet || (line.empty() && !status_shown)) return;
  std::fprintf(stderr, "\r%s\x1B[K", printable(line).c_str());
  status_shown = !line.empty();
}

Control ProgressBar::control() const {
  return {catch_stop_signals(), [this](const Progress& progress) { show(progress); }};
}

void ProgressBar::show(const Progress& progress) const {
  constexpr size_t kWidth = 30;
  constexpr double kFrameSeconds = 0.05;
  const double now = stopwatch_.seconds();
  if (const std::lock_guard lock(terminal); status_shown && now < shown_at_ + kFrameSeconds) return;
  shown_at_ = now;
  if (progress.share <= 0) return show_status(clock_time(progress.seconds) + " read");
  const auto filled = static_cast<size_t>(std::min(progress.share, 1.0) * kWidth);
  const std::string done = progress.files > 1 ? fmt::format("{} of {}", progress.files_done, progress.files)
                                              : clock_time(progress.seconds) + " read";
  show_status(fmt::format("[{:<{}}] {}, {} left", std::string(filled, '#'), kWidth, done,
                          clock_time(now * (1 - progress.share) / progress.share)));
}

}  // namespace earmark
