#include "hear/hearing.h"

#include "hear/ear.h"

namespace earmark {

Hearing Hearing::plain(Peaks own_peaks, Frames frames) {
  std::vector<Odds> salience = plain_salience(own_peaks, frames);
  Surface surface(salience);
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

}  // namespace earmark
