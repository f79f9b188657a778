#pragma once

#include <string>
#include <string_view>

#include "earmark/control.h"
#include "earmark/types.h"
#include "library/support/stopwatch.h"

namespace earmark {

/// `colour` is auto, always or never. When it is `quiet`, only errors are written.
void set_up_console(std::string_view colour, bool quiet);
size_t terminal_width();

enum class Style { plain, name, label, faint, good, bad };

/// A user's text, which must not reach the terminal as control codes, in a colour for standard output.
std::string styled(Style style, std::string_view text);
/// " [Album]  (path)"
std::string styled_place(const Song& song);
/// All that is known of it, on one line.
std::string styled_match(const Match& match);

/// Writes a line of results to standard output at once. Throws if it cannot.
void print(std::string_view line);
/// The same for a line that holds a user's text.
void print_text(std::string_view line);

/// "earmark: …" on standard error: an error, and a warning.
void complain(std::string_view message);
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

  /// For a call that moves the bar, and that a signal stops. It is valid while the bar lives.
  [[nodiscard]] Control control() const;

 private:
  void show(const Progress& progress) const;

  Stopwatch stopwatch_;
  mutable double shown_at_ = -1;
};

}  // namespace earmark
