#pragma once

// Moments in time, as seconds since 1970.

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace earmark {

double utc_now();

/// "2026-03-01T12:00:05.250Z"
std::string iso_time(double moment);

/// A date, or a date and a time, in ISO 8601. Without a zone it is UTC, or what `from_local` makes of that.
std::optional<double> parse_iso_time(std::string_view text,
                                     const std::function<double(double)>& from_local = std::identity());

}  // namespace earmark
