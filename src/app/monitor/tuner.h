#pragma once

#include <memory>
#include <span>
#include <stop_token>

#include "library/audio/station.h"

namespace earmark {

constexpr int kTunerRate = 8000;

/// One connection to a station, on the web or in the room.
class Tuner {
 public:
  Tuner() = default;
  Tuner(const Tuner&) = delete;
  Tuner& operator=(const Tuner&) = delete;
  virtual ~Tuner() = default;

  /// Mono, and valid until the next call. None at the end.
  virtual std::span<const float> read() = 0;
  /// How much has arrived.
  [[nodiscard]] virtual double seconds() const = 0;
  /// Whether sound comes many seconds at a time.
  [[nodiscard]] virtual bool in_segments() const { return false; }
};

/// `bookmark` outlives the result.
std::unique_ptr<Tuner> tune_in(const std::string& address, const std::stop_token& stop, Bookmark& bookmark);

}  // namespace earmark
