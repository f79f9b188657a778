#include "core/judge/refine.h"

#include <numbers>

#include "core/fingerprint/keys.h"
#include "core/search/offset_search.h"

namespace earmark {
namespace {

constexpr double kFinePitchStep = 0.001;
/// Low peaks match at a pitch that is well off, so it is searched widely and then ever more finely.
constexpr std::array<double, 3> kPitchSteps{3 * kFinePitchStep, kFinePitchStep, kFinePitchStep / 3};
constexpr std::array<int, 3> kStepsEachWay{6, 2, 2};

constexpr std::array<double, 3> kTurnsAMinute{100.0 / 3, 45, 78};
constexpr double kUsualWow = 0.008;
constexpr int kWowPhases = 12;

constexpr float kPlainZ = 10;
constexpr float kNearlyAsGood = 0.6F;
/// A place whose sum is so many times lower is not worth verifying.
constexpr int32_t kHopeless = 3;

/// Keeps the best of the fits that it is offered.
struct Contest {
  const SalienceMap& map;
  std::span<const Peak> song;
  Reach reach;
  Fit best;

  void offer(const Fit& fit) {
    if (reach.has(fit.alignment.tempo) && reach.has(fit.alignment.pitch) &&
        fit.penalised_z() > best.penalised_z())
      best = fit;
  }
  void attempt(const Alignment& guess) { offer(verify(map, song, guess)); }
  void attempt(const Fit& from, double tempo, double pitch) {
    attempt(from.alignment.rescaled(tempo, pitch, from.pivot));
  }
};

}  // namespace

Fit best_repetition(const SalienceMap& map, std::span<const Peak> song, const Fit& start, Frames reach) {
  std::vector<Fit> fits{start};
  const OffsetSearch sweep(map, song, start.alignment);
  for (Frames shift = -reach; shift <= reach; shift += 2 * kVerifiedFrames) {
    int32_t most = INT32_MIN;
    for (Frames near = shift - kVerifiedFrames; near <= shift + kVerifiedFrames; ++near)
      most = std::max(most, sweep.at(near));
    if (most < sweep.at(0) / kHopeless && start.alignment.wow.depth == 0) continue;
    Alignment guess = start.alignment;
    guess.offset = guess.song_time(shift);
    fits.push_back(verify(map, song, guess));
  }
  const Fit best = std::ranges::max(fits, {}, &Fit::z);
  if (best.z < kPlainZ) return best;
  // A sparse sound's faint peaks never come back, and z gains from laying them over other sound, which cannot
  // deny them. So among the plain fits, the one that finds the most wins.
  std::erase_if(fits, [&](const Fit& fit) { return fit.z < kNearlyAsGood * best.z; });
  return std::ranges::max(fits, {}, [&](const Fit& fit) {
    float found = 0;
    fit.alignment.project(song, 0, map.frames(), [&](const Peak& peak) {
      found += peak.rank < kKeyedRanks ? std::max(map.nats(peak), 0.0F) : 0;
    });
    return found;
  });
}

Fit refine(const SalienceMap& map, std::span<const Peak> song, const Fit& start, Reach reach) {
  Contest contest{map, song, reach, start};
  // These compete on z alone: one that does not yet pay its penalty may, once its pitch is right too.
  Fit loose = start;
  const double step = 2 * tempo_slack(map, start.pivot);
  for (auto steps = static_cast<int>(std::lround(kRefinedTempos / step)), i = -steps; i <= steps; ++i) {
    const double tempo = start.alignment.tempo * std::exp(i * step);
    if (std::abs(reach.nearest(tempo) / tempo - 1) > step / 2) continue;
    const Alignment guess = start.alignment.rescaled(tempo, start.alignment.pitch, start.pivot);
    const Fit fit = verify_near(map, song, guess, start.pivot);
    if (fit.z > loose.z && reach.has(fit.alignment.tempo)) loose = fit;
  }
  contest.offer(loose);
  for (size_t pass = 0; pass < kPitchSteps.size(); ++pass) {
    const Fit coarse = loose;
    for (int i = -kStepsEachWay[pass]; i <= kStepsEachWay[pass]; ++i) {
      const double pitch = coarse.alignment.pitch * (1 + i * kPitchSteps[pass]);
      const Fit fit =
          verify(map, song, coarse.alignment.rescaled(coarse.alignment.tempo, pitch, coarse.pivot));
      if (fit.z > loose.z) loose = fit;
    }
  }
  loose = verify_near(map, song, loose.alignment, loose.pivot);
  contest.offer(loose);

  // The simpler accounts of the same thing.
  const double pitch = loose.alignment.pitch;
  contest.attempt(loose, 1, 1);
  contest.attempt(loose, loose.alignment.tempo, 1);
  for (int i = -2; i <= 2; ++i) {
    const double near = pitch * (1 + i * kFinePitchStep / 2);
    contest.attempt(loose, near, near);
    contest.attempt(loose, 1, near);
  }
  return contest.best;
}

Fit refine_wow(const SalienceMap& map, std::span<const Peak> song, const Fit& start) {
  constexpr double kTurn = 2 * std::numbers::pi;
  Fit loose{start.alignment, -INFINITY};
  const auto attempt = [&](Alignment guess, Wow wow) {
    guess.wow = wow;
    if (const Fit fit = verify(map, song, guess); fit.z > loose.z) loose = fit;
  };
  // A swing that was not allowed for passes for a small change of pitch.
  const bool slight = std::abs(start.alignment.pitch - 1) < 2 * kUsualWow &&
                      std::abs(start.alignment.tempo - 1) < 2 * kUsualWow;
  const Alignment steady = slight ? start.alignment.rescaled(1, 1, start.pivot) : start.alignment;
  for (const double turns : kTurnsAMinute) {
    for (int phase = 0; phase < kWowPhases; ++phase)
      attempt(steady,
              {kUsualWow, kTurn * turns * steady.tempo / 60 / kFramesPerSecond, kTurn * phase / kWowPhases});
  }
  if (loose.z < 0.8F * start.z) return start;
  for (const double scale : {1.0, 0.4}) {
    const Alignment coarse = loose.alignment;
    for (int depth = -2; depth <= 2; ++depth) {
      for (int phase = -1; phase <= 1; ++phase) {
        attempt(coarse, {coarse.wow.depth * (1 + 0.3 * scale * depth), coarse.wow.radians_a_frame,
                         coarse.wow.phase + scale * phase * kTurn / kWowPhases / 2.5});
      }
    }
  }
  return loose.penalised_z() > start.penalised_z() ? loose : start;
}

}  // namespace earmark
