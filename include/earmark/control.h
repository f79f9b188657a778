#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>

namespace earmark {

/// How far a long call has come.
struct Progress {
  double share = 0;  ///< from 0 to 1; it stays 0 where the whole is not known, as in a pipe
  std::size_t files_done = 0;
  std::size_t files = 0;
  double seconds = 0;  ///< of sound read from the file at hand
};

/// Watches and stops a long call.
struct Control {
  /// Once a stop is requested, the call soon throws an Error of the kind `cancelled`. What it has reported
  /// stays done, and the library stays whole.
  std::stop_token stop = {};
  /// Called from any thread, but from one at a time.
  std::function<void(const Progress&)> on_progress = {};
};

}  // namespace earmark
