#pragma once

#include "core/judge/channel_estimates.h"

namespace earmark {

/// The room's response in time, as the channel estimates of all frequencies give it for each short slice of
/// the clip. In the song's very recording, the slices agree where the direct sound and the first reflections
/// arrive.
class ImpulseResponse {
 public:
  struct Response;

  /// There are some `estimates`, and they outlive this.
  explicit ImpulseResponse(std::span<const ChannelEstimate> estimates);
  ~ImpulseResponse();

  /// Adds to `features` how plainly the slices agree, over narrow and wide stretches of delay.
  void measure(std::vector<float>& features) const;
  /// Each estimate, times the conjugate of what the other slices foretell for it.
  [[nodiscard]] std::vector<std::complex<float>> agreements_with_the_rest() const;

 private:
  std::span<const ChannelEstimate> estimates_;
  std::vector<Response> responses_;
};

}  // namespace earmark
