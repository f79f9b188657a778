#pragma once

#include <fmt/format.h>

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

/// Whether the fault lies with one item of a batch, so that the others may still be done.
inline bool is_bad_input(const Error& error) {
  return error.kind() == Error::Kind::input || error.kind() == Error::Kind::limit ||
         error.kind() == Error::Kind::system;
}

/// For one item of a batch: its own fault becomes a message, and any other is thrown.
template <class Work>
auto or_bad_input(Work work) -> Outcome<decltype(work())> {
  try {
    return {work(), ""};
  } catch (const Error& error) {
    if (!is_bad_input(error)) throw;
    return {std::nullopt, error.what()};
  }
}

/// The system's words for an errno value.
inline std::string cause(int error_number) { return std::generic_category().message(error_number); }

}  // namespace earmark
