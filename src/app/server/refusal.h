#pragma once

#include <map>
#include <stdexcept>
#include <string>

namespace earmark {

/// Thrown while handling a request, to answer it with this HTTP status and cause.
struct Refusal : std::runtime_error {
  Refusal(int its_status, const std::string& cause, std::map<std::string, std::string> its_headers = {})
      : std::runtime_error(cause), status(its_status), headers(std::move(its_headers)) {}

  int status;
  std::map<std::string, std::string> headers;
};

}  // namespace earmark
