#include "core/salience/hearing.h"

#include <cmath>

#include "core/salience/ear.h"

namespace earmark {

Hearing Hearing::plain(Peaks own_peaks, Frames frames) {
  std::vector<Odds> salience = plain_salience(own_peaks, frames);
  Surface surface(salience, own_peaks);
  std::vector<Claim> claims = plain_claims(own_peaks);
  return {std::move(own_peaks), std::move(salience), std::move(surface), {}, std::move(claims)};
}

Hearing Hearing::close(Peaks own_peaks, std::vector<Odds> salience) {
  Surface surface(salience);
  std::vector<Summit> summits = summits_of(salience);
  std::vector<Claim> claims = claims_of(salience, summits);
  return {std::move(own_peaks), std::move(salience), std::move(surface), std::move(summits),
          std::move(claims)};
}

double Hearing::clarity() const {
  // Sure peaks a second. Few clips in a loud place have more than the first, and few clean ones less than the
  // second.
  constexpr double kBuried = 1.2;
  constexpr double kPlain = 4;
  double sure = 0;
  for (const Claim& claim : claims) sure += claim.strong * claim.strong;
  return std::log(std::clamp(sure / to_seconds(frames()), kBuried, kPlain) / kBuried) /
         std::log(kPlain / kBuried);
}

}  // namespace earmark
