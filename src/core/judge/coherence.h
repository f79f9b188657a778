#pragma once

#include "core/judge/impulse_response.h"
#include "core/salience/analysis.h"

namespace earmark {

/// How well the channel estimates of one frequency agree, from one of its notes to the next. They do in the
/// song's very recording, in any room. In another performance they do not, as a millisecond turns a phase
/// right round.
class Coherence {
 public:
  Coherence(const Phasors& phasors, const Fingerprint& song, const Alignment& alignment);

  /// In standard deviations of what chance gives, or 0 if there are no phases to go by.
  [[nodiscard]] float z() const;
  /// What the model of coherence weighs. Nothing if there are no phases to go by. `analysis` is the salience
  /// network's.
  [[nodiscard]] std::vector<float> measures(const Analysis& analysis) const;

 private:
  /// Of two estimates in one bin, or in neighbouring ones.
  struct Agreement {
    uint32_t later;
    uint32_t earlier;
    Frames time;  ///< of the later
    Frames gap;
    int note;
    std::complex<float> after;
    /// Before the peaks can have arrived. What agrees there too is only a steady tone.
    std::complex<float> before;
  };
  class Sum;

  template <class Test>
  [[nodiscard]] Sum sum_where(Test test) const;
  [[nodiscard]] std::vector<Sum> sums_by_note() const;
  void measure_notes(std::vector<float>& features) const;
  void measure_parts(const Analysis& analysis, const ImpulseResponse& impulse_response,
                     std::vector<float>& features) const;

  std::vector<ChannelEstimate> estimates_;
  std::vector<Agreement> agreements_;
};

}  // namespace earmark
