#include "core/search/scalings.h"

#include <cmath>

namespace earmark {
namespace {

/// Evenly spaced in ratio, so that every factor in the range is within half a step of one.
std::vector<double> factors(double least, double most, Reach reach, double step) {
  std::vector<double> all;
  for (const double sign : {-1, 1}) {
    const auto steps = [&](double change) {
      return static_cast<int>(std::lround(std::abs(std::log(reach.nearest(1 + sign * change))) / step));
    };
    for (int i = steps(least) + 1; i <= steps(most); ++i) all.push_back(std::exp(sign * i * step));
  }
  return all;
}

}  // namespace

std::vector<Scaling> speeds(double least, double most, Reach reach) {
  std::vector<Scaling> scalings;
  for (const double factor : factors(least, most, reach, kPitchStep)) scalings.push_back({factor, factor});
  return scalings;
}

std::vector<Scaling> tempos(double least, double most, Reach reach) {
  std::vector<Scaling> scalings;
  for (const double factor : factors(least, most, reach, kTempoStep)) scalings.push_back({factor, 1});
  return scalings;
}

}  // namespace earmark
