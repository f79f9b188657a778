#pragma once

// Ways to damage mono sound at kSampleRate. The same seed gives the same damage.

#include <random>
#include <span>
#include <vector>

namespace earmark {

using Samples = std::vector<float>;
using Random = std::mt19937_64;

/// From 0 up to 1. The standard's distributions differ between libraries, and this does not.
inline double uniform(Random& random) { return static_cast<double>(random() >> 11U) * 0x1p-53; }

double rms(std::span<const float> sound);

/// Noise with about the same power in each octave.
Samples pink_noise(size_t samples, Random& random);

/// Mixes in `noise`, looped from a random start, `snr_db` below the sound.
void add_noise(Samples& sound, std::span<const float> noise, double snr_db, Random& random);

/// Adds the echo of a room that rings for `seconds`, with four times the power of the direct sound.
void add_echo(Samples& sound, double seconds, Random& random);

/// Plays the sound in a random place, whose echo dies sooner in the treble. Then adds `noise`, `snr_db` below
/// it, and records both through a phone's microphone.
void through_venue(Samples& sound, std::span<const float> noise, double snr_db, Random& random);

/// Takes away all below 500 to 1,000 Hz, and overdrives the rest.
void through_small_speaker(Samples& sound, Random& random);

/// Swings the microphone to and fro at a walking pace, which ruins the phases.
void carry_about(Samples& sound, Random& random);

/// Makes each tenth of a second about as loud as any other.
void control_gain(Samples& sound);

/// Plays it `factor` times as fast, and so as much higher.
void change_speed(Samples& sound, double factor);

/// Keeps 300 to 3400 Hz, and rounds to 8-bit µ-law.
void through_telephone(Samples& sound);

}  // namespace earmark
