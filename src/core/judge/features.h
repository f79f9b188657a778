#pragma once

// All that the judge is told of a match. The weights name these too, so a change here needs a new fit.

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "core/base/weights.h"

namespace earmark {

/// Of each peak of the song, and of each likely peak of the clip that the song lacks: a stray.
inline constexpr auto kTokenFeatures = std::to_array<Feature>({
    {"peak", 4},        // the song's or a stray, and how strong
    {"stray"},          // the chance that a stray is some song's peak
    {"height"},         // its frequency
    {"edge"},           // how near an end of the clip it is
    {"salience", 3},    // there, in each grade
    {"score", 4},       // in its own grade: plain, less its bin's mean, and what a true peak and chance give
    {"timing", 10},     // the salience a little before and after
    {"tuning", 4},      // and a little below and above
    {"envelope", 5},    // how far the clip stands out there, before and after
    {"sharpness", 2},   // and how far beside it
    {"swell", 2},       // what the whole band does: a drum, or a syllable
    {"audible", 2},     // whether the clip has this band at all, and whether it has it now
    {"same_note", 5},   // the song's other peaks in this bin
    {"same_onset", 4},  // and around this frame
    {"octaves", 2},     // and an octave away
    {"outside"},        // whether the song has not begun, or is over
    {"phase_fit", 2},   // how well its own phases fit the clip, and how well they fit too early
    {"phase_near", 2},  // how far its channel estimate agrees with those of its bin, within a note or two
    {"phase_far", 3},   // and beyond; and before the sound can have arrived
    {"phase_echoes", 2},  // and with the room's response, as the rest of the clip gives it
});

/// Of the match as a whole, and of how it was found.
inline constexpr auto kMatchFeatures = std::to_array<Feature>({
    {"effort", 3},   // sparse, rescaled or counts
    {"library"},     // its hours
    {"density"},     // its peaks a second
    {"length"},      // the clip's
    {"z"},           // penalised
    {"rivals", 4},   // the z of the best other song and of the next few, and the lead over each
    {"change", 6},   // which of tempo, pitch and wow changed, and how far
    {"overlap", 2},  // how much of the clip the song spans, and whether it lies wholly within
    {"phases"},      // whether there are any to go by
});

/// The numbers for a list of features. Those that are not put are 0.
template <const auto& kFeatures>
struct Values {
  /// A name that is not in the list does not compile.
  template <size_t kWidth>
  struct Place {
    consteval Place(const char* name) {  // NOLINT(google-explicit-constructor)
      const auto* feature = kFeatures.begin();
      while (feature->name != name) first += feature++->width;
      if (feature->width != kWidth) throw std::logic_error("the feature has another width");
    }

    size_t first = 0;
  };

  template <class... Numbers>
  void put(std::type_identity_t<Place<sizeof...(Numbers)>> place, Numbers... values) {
    ((numbers[place.first++] = static_cast<float>(values)), ...);
  }

  std::array<float, width_of(kFeatures)> numbers{};
};

/// A figure that may be large either way, brought to a scale on which a network can weigh it.
inline float softened(float value) { return std::copysign(std::sqrt(std::abs(value) + 1) - 1, value); }

}  // namespace earmark
