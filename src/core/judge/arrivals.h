#pragma once

#include "core/judge/echoes.h"

namespace earmark {

/// The room's response in time, as the echoes of all frequencies give it for each short slice of the clip. In
/// the song's very recording, the slices agree where the direct sound and the first reflections arrive.
class Arrivals {
 public:
  struct Response;

  /// There are some `echoes`, and they outlive this.
  explicit Arrivals(std::span<const Echo> echoes);
  ~Arrivals();

  /// Adds to `features` how plainly the slices agree, over narrow and wide stretches of delay.
  void measure(std::vector<float>& features) const;
  /// Each echo, times the conjugate of what the other slices foretell for it.
  [[nodiscard]] std::vector<std::complex<float>> agreements_with_the_rest() const;

 private:
  std::span<const Echo> echoes_;
  std::vector<Response> responses_;
};

}  // namespace earmark
