#pragma once

#include <stdexcept>

namespace earmark {

/// Thrown while handling a request, to answer it with this HTTP status and cause.
struct Refusal : std::runtime_error {
  Refusal(int its_status, const std::string& cause) : std::runtime_error(cause), status(its_status) {}
  int status;
};

}  // namespace earmark
