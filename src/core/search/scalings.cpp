#include "core/search/scalings.h"

#include <cmath>
#include <span>

namespace earmark {
namespace {

/// Evenly spaced in ratio, so that every factor in the range is within half a step of one.
std::vector<double> factors(double least, double most, double step) {
  std::vector<double> all;
  for (const double sign : {-1, 1}) {
    const auto steps = [&](double change) {
      return static_cast<int>(std::lround(std::abs(std::log1p(sign * change)) / step));
    };
    for (int i = steps(least) + 1; i <= steps(most); ++i) all.push_back(std::exp(sign * i * step));
  }
  return all;
}

}  // namespace

std::vector<Scaling> speeds(double least, double most) {
  std::vector<Scaling> scalings;
  for (const double factor : factors(least, most, kPitchStep)) scalings.push_back({factor, factor});
  return scalings;
}

std::vector<Scaling> tempos_and_pitches(double least, double most) {
  std::vector<Scaling> scalings;
  // A smaller change of pitch is found as a change of speed.
  for (const double factor : factors(std::max(least, kTempoStep / 2), most, kPitchStep))
    scalings.push_back({1, factor});
  for (const double factor : factors(least, most, kTempoStep)) scalings.push_back({factor, 1});
  return scalings;
}

std::vector<Scaling> free_scalings(double least, double most, double tempo_step) {
  std::vector<Scaling> scalings;
  const auto combine = [&](std::span<const double> tempos, std::span<const double> pitches) {
    for (const double pitch : pitches) {
      for (const double tempo : tempos) scalings.push_back({tempo, pitch, false});
    }
  };
  combine(factors(least, most, tempo_step), factors(0, most, kCoarsePitchStep));
  combine(factors(0, least, tempo_step), factors(least, most, kCoarsePitchStep));
  return scalings;
}

}  // namespace earmark
