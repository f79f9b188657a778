#include "app/eval/degrade.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/simd.h"
#include "core/fingerprint/units.h"
#include "core/resample/mono_stream.h"

namespace earmark {
namespace {

/// A second-order Butterworth filter, by the bilinear transform.
void filter(Samples& sound, double hertz, bool high_pass) {
  const double k = std::tan(std::numbers::pi * hertz / kSampleRate);
  const double scale = 1 / (1 + std::numbers::sqrt2 * k + k * k);
  const double b0 = (high_pass ? 1 : k * k) * scale;
  const double b1 = (high_pass ? -2 : 2) * b0;
  const double a1 = 2 * (k * k - 1) * scale;
  const double a2 = (1 - std::numbers::sqrt2 * k + k * k) * scale;
  double near = 0;
  double far = 0;
  for (float& sample : sound) {
    const double out = b0 * sample + near;
    near = b1 * sample - a1 * out + far;
    far = b0 * sample - a2 * out;
    sample = static_cast<float>(out);
  }
}

}  // namespace

double rms(std::span<const float> sound) {
  double sum = 0;
  for (const double sample : sound) sum += sample * sample;
  return sound.empty() ? 0 : std::sqrt(sum / static_cast<double>(sound.size()));
}

Samples pink_noise(size_t samples, Random& random) {
  // Low-pass filters two octaves apart, each at half the gain of the one below, sum to −3 dB an octave.
  constexpr std::array<double, 4> kCorners{40, 160, 640, 2560};
  std::array<double, kCorners.size()> states{};
  std::array<double, kCorners.size()> rates{};
  std::ranges::transform(kCorners, rates.begin(), [](double hertz) {
    return 1 - std::exp(-2 * std::numbers::pi * hertz / kSampleRate);
  });
  Samples noise(samples);
  for (float& sample : noise) {
    const double white = uniform(random) - 0.5;
    for (size_t i = 0; i < states.size(); ++i) {
      states[i] += rates[i] * (white - states[i]);
      sample += static_cast<float>(states[i] / (1U << i));
    }
  }
  return noise;
}

void add_noise(Samples& sound, std::span<const float> noise, double snr_db, Random& random) {
  Samples part(sound.size());
  size_t at = random() % noise.size();
  for (float& sample : part) sample = noise[at++ % noise.size()];
  const double level = rms(part);
  const auto gain = static_cast<float>(level > 0 ? rms(sound) / level / std::pow(10, snr_db / 20) : 0);
  for (size_t i = 0; i < sound.size(); ++i) sound[i] += gain * part[i];
}

void add_echo(Samples& sound, double seconds, Random& random) {
  constexpr size_t kSpacing = 8;  // a thousand reflections a second sound like a smooth tail
  constexpr size_t kFirstReflection = kSampleRate / 200;
  std::vector<std::pair<size_t, double>> reflections;
  double power = 0;
  for (size_t delay = kFirstReflection; static_cast<double>(delay) < seconds * kSampleRate;
       delay += kSpacing) {
    const double size = std::pow(10, -3 * static_cast<double>(delay) / kSampleRate / seconds);
    const size_t jitter = random() % kSpacing;
    reflections.emplace_back(delay + jitter, random() % 2 == 0 ? size : -size);
    power += size * size;
  }
  const Samples direct = sound;
  vectorised([&] {
    for (const auto& [delay, size] : reflections) {
      const auto gain = static_cast<float>(2 * size / std::sqrt(power));
      for (size_t i = delay; i < sound.size(); ++i) sound[i] += gain * direct[i - delay];
    }
  });
}

void through_venue(Samples& sound, std::span<const float> noise, double snr_db, Random& random) {
  constexpr double kTrebleHertz = 1200;
  constexpr double kTreblesShare = 0.6;
  const double seconds = 0.3 * std::pow(7, uniform(random));  // from a living room to a hall
  Samples bass = sound;
  filter(bass, kTrebleHertz, false);
  for (size_t i = 0; i < sound.size(); ++i) sound[i] -= bass[i];
  add_echo(bass, seconds, random);
  add_echo(sound, kTreblesShare * seconds, random);
  for (size_t i = 0; i < sound.size(); ++i) sound[i] += bass[i];
  add_noise(sound, noise, snr_db, random);
  filter(sound, 150 + 200 * uniform(random), true);
}

void through_small_speaker(Samples& sound, Random& random) {
  const double hertz = 500 * std::pow(2, uniform(random));
  for (int pass = 0; pass < 2; ++pass) filter(sound, hertz, true);
  const double drive = 0.5 / (rms(sound) + 1e-20);
  for (float& sample : sound) sample = static_cast<float>(std::tanh(drive * sample));
}

void carry_about(Samples& sound, Random& random) {
  constexpr double kSamplesAMetre = kSampleRate / 343.0;
  constexpr double kMetres = 0.4;
  const double turn = 2 * std::numbers::pi * (0.2 + 0.4 * uniform(random)) / kSampleRate;
  const Samples still = sound;
  for (size_t i = 0; i + 1 < sound.size(); ++i) {
    const auto now = static_cast<double>(i);
    const double place = std::max(now - kMetres * kSamplesAMetre * (1 - std::cos(turn * now)), 0.0);
    const auto before = static_cast<size_t>(place);
    sound[i] = std::lerp(still[before], still[before + 1], static_cast<float>(place - std::floor(place)));
  }
}

void control_gain(Samples& sound) {
  constexpr double kRate = 10.0 / kSampleRate;
  const double usual = std::pow(rms(sound), 2) + 1e-20;
  double power = usual;
  for (float& sample : sound) {
    power += kRate * (sample * sample - power);
    sample = static_cast<float>(0.1 * sample / std::sqrt(power + usual / 100));
  }
}

void change_speed(Samples& sound, double factor) {
  MonoStream stream(kSampleRate, "a clip");
  Samples changed;
  std::ranges::copy(stream.push({sound, 1, static_cast<int>(std::lround(factor * kSampleRate))}),
                    std::back_inserter(changed));
  std::ranges::copy(stream.finish(), std::back_inserter(changed));
  sound = std::move(changed);
}

void through_telephone(Samples& sound) {
  for (int pass = 0; pass < 2; ++pass) {
    filter(sound, 300, true);
    filter(sound, 3400, false);
  }
  constexpr double kMu = 255;
  constexpr double kSteps = 127;
  double loudest = 1e-20;
  for (const double sample : sound) loudest = std::max(loudest, std::abs(sample));
  for (float& sample : sound) {
    const double code = std::round(kSteps * std::log1p(kMu * std::abs(sample) / loudest) / std::log1p(kMu));
    sample = static_cast<float>(
        std::copysign(loudest * std::expm1(code / kSteps * std::log1p(kMu)) / kMu, sample));
  }
}

}  // namespace earmark
