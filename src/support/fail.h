#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "earmark/error.h"

namespace earmark {

template <class... Args>
[[noreturn]] void fail(Error::Kind kind, fmt::format_string<Args...> format, Args&&... args) {
  throw Error(kind, fmt::format(format, std::forward<Args>(args)...));
}

template <class T>
struct Outcome {
  std::optional<T> value;
  std::string error;
};

/// For one item of a batch: its own fault becomes a message, and only a fault of the library is thrown.
template <class Work>
auto or_bad_input(Work work) -> Outcome<decltype(work())> {
  try {
    return {work(), ""};
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::library || error.kind() == Error::Kind::damage) throw;
    return {std::nullopt, error.what()};
  }
}

/// The system's words for an errno value.
inline std::string cause(int error_number) { return std::generic_category().message(error_number); }

}  // namespace earmark
