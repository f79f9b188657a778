#pragma once

#include "core/fingerprint/triplets.h"
#include "core/salience/salient_points.h"
#include "core/salience/sound.h"
#include "core/search/parameters.h"
#include "core/search/reach.h"

namespace earmark {

/// A likely peak of a clip.
struct Corner {
  Frames time = 0;
  float bin = 0;    ///< with its place within the bin
  float prior = 0;  ///< the log of the chance that the song has a strong peak there
};

/// The likeliest first. `own_peaks` were picked at `density`.
std::vector<Corner> corners_of(std::span<const LikelyPeak> likely_peaks, std::span<const Peak> own_peaks,
                               int density, const Sound& sound);

/// Asks for a clip's triplets, at every tempo and pitch within reach.
struct TripletQuery {
  std::vector<Corner> corners;  ///< the likeliest first
  Frames frames = 0;            ///< the clip's
  Reach reach;
  Budget budget;
};

/// A shape to look up, and the triplet of the clip that may have it in the song.
struct TripletProbe {
  Shape shape = 0;
  float prior = 0;
  std::array<uint16_t, 3> corners{};  ///< their indexes, from the lowest in pitch
  int16_t time = 0;                   ///< of the first
  int16_t span = 0;
};

/// About `count` of them, among the likeliest corners. A ratio near the edge of its step is asked for in the
/// next step too, with less prior.
std::vector<TripletProbe> triplet_probes(const TripletQuery& query, size_t count);

}  // namespace earmark
