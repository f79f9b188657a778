#pragma once

// A request's parameters as values. Each throws a Refusal that names the one that is wrong.

#include <fmt/format.h>

#include "app/server/message.h"
#include "app/server/refusal.h"
#include "earmark/answers.h"
#include "earmark/upkeep.h"
#include "library/support/text.h"

namespace earmark {

template <class Number>
Number parameter(const Request& request, const char* name, Number usual, Number least, Number most) {
  if (!request.parameters.contains(name)) return usual;
  const std::optional<Number> value = number_in<Number>(request.parameter(name));
  if (!(value >= least && value <= most))
    throw Refusal(400, fmt::format("{} must be a number from {} to {}", name, least, most));
  return *value;
}

bool flag_in(const Request& request, const char* name);
double moment_in(const Request& request, const char* name, double usual);
MatchOptions match_options(const Request& request);
IdentifyOptions identify_options(const Request& request);
SongDetails details_in_query(const Request& request);
/// Those of the query, and of a body that is a JSON object.
SongDetails details_in(const Request& request);

}  // namespace earmark
