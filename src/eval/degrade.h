#pragma once

// Ways to damage mono sound at kSampleRate. The same seed gives the same damage.

#include <random>
#include <span>
#include <vector>

namespace earmark {

using Sound = std::vector<float>;
using Random = std::mt19937_64;

/// From 0 up to 1. The standard's distributions differ between libraries, and this does not.
inline double uniform(Random& random) { return static_cast<double>(random() >> 11U) * 0x1p-53; }

double rms(std::span<const float> sound);

/// Noise with about the same power in each octave.
Sound pink_noise(size_t samples, Random& random);

/// Mixes in `noise`, looped from a random start, `snr_db` below the sound.
void add_noise(Sound& sound, std::span<const float> noise, double snr_db, Random& random);

/// Adds the echo of a room that rings for `seconds`, with four times the power of the direct sound.
void add_echo(Sound& sound, double seconds, Random& random);

/// Keeps 300 to 3400 Hz, and rounds to 8-bit µ-law.
void through_telephone(Sound& sound);

}  // namespace earmark
