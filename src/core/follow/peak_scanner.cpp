#include "core/follow/peak_scanner.h"

#include "core/fingerprint/likeness.h"
#include "core/follow/parameters.h"
#include "core/judge/judge.h"
#include "core/match/matches.h"
#include "core/search/propose.h"

namespace earmark {

PeakScanner::Trace PeakScanner::traced(Corpus& corpus, const Alignment& guess, const Peaks& peaks,
                                       Frames frames) {
  Peaks strong = corpus.peaks(excerpt_around(guess, frames));
  std::erase_if(strong, [&](const Peak& peak) {
    return peak.rank >= kKeyedRanks || triplet_grade(peak, corpus.settings().density) >= kKeyedRanks;
  });
  Trace best{guess, {}};
  for (Frames shift = -kPeakLineReach; shift <= kPeakLineReach; ++shift) {
    Trace run{guess.advanced(shift), {}};
    run.alignment.project(strong, 0, frames, [&](const Peak& peak) {
      if (run.nats <= 0) run = {run.alignment, {peak.time, peak.time}};
      const bool found = counterpart(peak, peaks, {2, 1}) != nullptr;
      run.nats += found ? kFoundPeakNats : kMissingPeakNats;
      run.found += found ? 1 : 0;
      run.span.end = peak.time;
      if (run.nats > best.nats) best = run;
    });
  }
  return best;
}

bool PeakScanner::is_believed(const Trace& trace) const {
  return trace.nats > 0 && to_confidence(kPeakPriorNats + trace.nats) >= options_.min_confidence;
}

std::vector<Proposal> PeakScanner::proposals_for(Corpus& corpus, const Peaks& peaks, Frames frames) const {
  std::vector<Proposal> proposals = Proposer(corpus, 1).every_own_key(peaks);
  if (most_change(options_) == 0) return proposals;
  TripletQuery query{{}, frames, Reach::of(most_change(options_)), kOwnTripletBudget};
  for (const Peak& peak : peaks) {
    if (peak.rank < kOwnPeakWeights.size() && peak.bin >= kLowestCornerBin)
      query.corners.push_back(
          {peak.time, static_cast<float>(peak.bin), std::log(kOwnPeakWeights[peak.rank])});
  }
  std::ranges::stable_sort(query.corners, std::greater(), &Corner::prior);
  query.corners.resize(std::min(query.corners.size(), kMostCorners));
  std::ranges::copy(corpus.vote_triplets(query), std::back_inserter(proposals));
  return proposals;
}

std::vector<Play> PeakScanner::take(Corpus& corpus, const Peaks& peaks, Frames frames, double start) {
  std::vector<Trace> traces;
  for (const Alignment& line : std::exchange(lines_, {}))
    traces.push_back(traced(corpus, line.advanced((start - last_start_) * kFramesPerSecond), peaks, frames));
  last_start_ = start;
  if (std::ranges::none_of(
          traces, [&](const Trace& trace) { return trace.span.length() > frames - kShortest / 2; })) {
    for (const Proposal& each : proposals_for(corpus, peaks, frames))
      traces.push_back(traced(corpus, each.alignment, peaks, frames));
  }
  std::erase_if(traces, [&](const Trace& trace) { return !is_believed(trace); });
  std::ranges::stable_sort(traces, std::greater(), &Trace::nats);
  while (!traces.empty()) {
    // The best takes its sound from the others.
    const Trace best = traces.front();
    std::vector<Trace> versions;
    std::erase_if(traces, [&](const Trace& trace) {
      if (2 * overlap(trace.span, best.span) < trace.span.length()) return false;
      const auto is_its_song = [&](const Trace& other) {
        return other.alignment.song == trace.alignment.song;
      };
      if (trace.nats >= kPeakVersionShare * best.nats && std::ranges::none_of(versions, is_its_song))
        versions.push_back(trace);
      return true;
    });
    add(corpus, versions, start);
  }
  const auto goes_on = [&](const Play& sighting) { return sighting.end > start; };
  const auto ended = std::stable_partition(open_.begin(), open_.end(), goes_on);
  Findings findings{{ended, open_.end()}, {open_.begin(), ended}, {}};
  findings.joinable = start - to_seconds(kLongestGap);
  open_.erase(ended, open_.end());
  return account_.take(findings);
}

void PeakScanner::add(Corpus& corpus, std::span<const Trace> versions, double start) {
  const Trace& best = versions.front();
  const auto in_song = [](const Trace& trace, StreamTime time) {
    return std::max(to_seconds(trace.alignment.song_time(static_cast<double>(time))), 0.0);
  };
  std::vector<Match> matches;
  for (const Trace& trace : versions) {
    lines_.push_back(trace.alignment);
    for (const Song& song : corpus.songs_of(trace.alignment.song))
      matches.push_back({song, in_song(trace, best.span.begin), to_confidence(kPeakPriorNats + best.nats),
                         trace.found, trace.alignment.tempo, trace.alignment.pitch});
  }
  if (matches.empty()) return;
  const Play::Part part{start + to_seconds(static_cast<double>(best.span.begin)),
                        start + to_seconds(static_cast<double>(best.span.end)),
                        in_song(best, best.span.begin), in_song(best, best.span.end)};
  for (Play& sighting : open_) {
    Play::Part& old = sighting.parts.front();
    const double off = old.end_offset + (part.start - old.end) * best.alignment.tempo - part.offset;
    if (sighting.match.song.id != matches.front().song.id || std::abs(off) > to_seconds(kSameLine)) continue;
    std::erase_if(sighting.match.also, [&](const Match& other) {
      return std::ranges::count(matches, other.song.id, [](const Match& match) { return match.song.id; }) ==
             0;
    });
    if (part.end > old.end)
      std::tie(sighting.end, old.end, old.end_offset) = std::tuple(part.end, part.end, part.end_offset);
    return;
  }
  open_.push_back({part.start, part.end, first_of(matches), 0, {part}});
}

}  // namespace earmark
