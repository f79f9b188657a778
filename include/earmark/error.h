#pragma once

#include <stdexcept>
#include <string>

#define EARMARK_API __attribute__((visibility("default")))

namespace earmark {

/// What earmark throws. The message names the file and the cause, and is fit to show to a person.
class EARMARK_API Error : public std::runtime_error {
 public:
  /// Later versions may add kinds.
  enum class Kind {
    input,        ///< a file, sound or argument that cannot be used
    limit,        ///< input past a stated limit
    library,      ///< the library file cannot be opened, read or written
    damage,       ///< the library file is damaged
    system,       ///< a module or device is missing
    cancelled,    ///< a stop was requested
    unavailable,  ///< PostgreSQL or a shard is out of reach; it may be back soon
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}

  [[nodiscard]] Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

}  // namespace earmark
