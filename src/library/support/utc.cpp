#include "library/support/utc.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "library/support/text.h"

namespace earmark {
namespace {

namespace chrono = std::chrono;

/// Removes two digits, and the mark before them if it is there.
std::optional<unsigned> take_two(std::string_view& text, char mark) {
  const std::string_view rest = text.substr(text.starts_with(mark) ? 1 : 0);
  const auto value = rest.size() >= 2 ? number_in<unsigned>(rest.substr(0, 2)) : std::nullopt;
  if (value) text = rest.substr(2);
  return value;
}

/// Removes "12", "12:30" or "12:30:05.25", and returns it in seconds.
std::optional<double> take_time(std::string_view& text) {
  const std::optional<unsigned> hours = take_two(text, '\0');
  const unsigned minutes = take_two(text, ':').value_or(0);
  double seconds = take_two(text, ':').value_or(0);
  if (text.starts_with('.')) {
    const size_t end = std::min(text.find_first_not_of("0123456789", 1), text.size());
    seconds += number_in<double>(text.substr(0, end)).value_or(0);
    text.remove_prefix(end);
  }
  if (!hours || *hours > 24 || minutes > 59 || seconds >= 61) return std::nullopt;
  return 3600.0 * *hours + 60.0 * minutes + seconds;
}

}  // namespace

double utc_now() { return chrono::duration<double>(chrono::system_clock::now().time_since_epoch()).count(); }

std::string iso_time(double moment) {
  const chrono::sys_time<chrono::milliseconds> time{chrono::milliseconds(std::llround(1000 * moment))};
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date(day);
  const chrono::hh_mm_ss clock(time - day);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

std::optional<double> parse_iso_time(std::string_view text, const std::function<double(double)>& from_local) {
  const auto year = text.size() >= 8 ? number_in<unsigned>(text.substr(0, 4)) : std::nullopt;
  if (!year) return std::nullopt;
  text.remove_prefix(4);
  const chrono::month month(take_two(text, '-').value_or(0));
  const chrono::day day(take_two(text, '-').value_or(0));
  const chrono::year_month_day date(chrono::year(static_cast<int>(*year)), month, day);
  if (!date.ok()) return std::nullopt;
  const double midnight = chrono::duration<double>(chrono::sys_days(date).time_since_epoch()).count();
  if (text.empty()) return from_local(midnight);
  if (text.find_first_of("Tt ") != 0) return std::nullopt;
  text.remove_prefix(1);
  const std::optional<double> time = take_time(text);
  if (!time) return std::nullopt;
  if (text.empty()) return from_local(midnight + *time);
  if (text == "Z" || text == "z") return midnight + *time;
  // In a query, an unescaped plus arrives as a space.
  if (text.find_first_of("+- ") != 0) return std::nullopt;
  const double sign = text.starts_with('-') ? -1 : 1;
  text.remove_prefix(1);
  const std::optional<double> zone = take_time(text);
  return zone && text.empty() ? std::optional(midnight + *time - sign * *zone) : std::nullopt;
}

}  // namespace earmark
