#pragma once

#include <fmt/core.h>

#include <string>
#include <system_error>
#include <utility>

#include "earmark/error.h"

namespace earmark {

template <class... Args>
[[noreturn]] void fail(Error::Kind kind, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(kind, fmt::format(format, std::forward<Args>(args)...));
}

/// The system's words for an errno value.
inline std::string cause(int error_number) { return std::generic_category().message(error_number); }

}  // namespace earmark
