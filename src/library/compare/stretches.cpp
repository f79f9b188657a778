// Each recording is scanned as a stream, with the other as its library. A scan names each moment of the
// stream once, so it takes both to find a sound that either has several times.

#include "library/compare/stretches.h"

#include "core/follow/follower.h"
#include "core/match/matches.h"
#include "core/search/memory_corpus.h"
#include "library/compare/waves.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

/// Two sightings this close are of one offset: by their peaks, and by their samples.
constexpr double kSameLineSeconds = 0.15;
constexpr double kSameWaveSeconds = 0.005;
constexpr double kLongestGapSeconds = 10;
/// The ends of a stretch are no surer than this.
constexpr double kEdgeSeconds = 1.5;

/// One recording as a library. A match is judged against its rivals in other songs, and so each half minute
/// has a song id of its own. Every id stands for the whole recording, so that a match can be followed to its
/// end.
class RecordingCorpus final : public MemoryCorpus {
 public:
  explicit RecordingCorpus(const Peaks& peaks) { add({peaks}); }

  Proposals vote(std::span<const QueryBatch> batches) override {
    Proposals proposals = MemoryCorpus::vote(batches);
    for (std::vector<Proposal>& some : proposals) some = in_parts(std::move(some));
    return proposals;
  }
  std::vector<Proposal> vote_triplets(const TripletQuery& query) override {
    return in_parts(MemoryCorpus::vote_triplets(query));
  }

 private:
  static std::vector<Proposal> in_parts(std::vector<Proposal> proposals) {
    for (Proposal& each : proposals)
      each.alignment.song = static_cast<SongId>(std::max(each.alignment.offset, 0.0)) / to_frames(30);
    return proposals;
  }

  [[nodiscard]] const std::shared_ptr<const Fingerprint>& print_of(SongId /*song*/) const override {
    return MemoryCorpus::print_of(0);
  }
};

/// With `known` as A and `stream` as B. `advance` is told of the seconds scanned.
std::vector<SharedStretch> scan_for(const Recording& known, const Recording& stream,
                                    const MatchOptions& options, const std::function<void(double)>& advance) {
  RecordingCorpus corpus(*known.peaks());
  std::vector<SharedStretch> found;
  const auto keep = [&](const std::vector<TrackedPlay>& plays) {
    for (const TrackedPlay& play : plays) {
      if (to_confidence(play.log_odds) < options.min_confidence) continue;
      std::vector<double> lags{0};
      for (const Version& version : play.versions) lags.push_back(version.lag);
      for (const double lag : lags) {
        found.push_back(
            {to_seconds(play.start_in_song + lag), to_seconds(play.song_time(play.span.end) + lag),
             to_seconds(static_cast<double>(play.span.begin)), to_seconds(static_cast<double>(play.span.end)),
             play.alignment.tempo, play.alignment.pitch, to_confidence(play.log_odds)});
      }
    }
  };
  Follower follower(most_change(options), options.min_confidence, [&] { keep(follower.advance(corpus)); });
  for (int64_t first = 0; first < stream.length(); first += kSampleRate) {
    follower.push(stream.samples(first, std::min<int64_t>(kSampleRate, stream.length() - first)));
    advance(1);
  }
  follower.finish();
  keep(follower.advance(corpus, Ending::of_stream));
  return found;
}

double b_time(const SharedStretch& stretch, double a_time) {
  const double from_start = stretch.b_start + (a_time - stretch.a_start) / stretch.tempo;
  const double from_end = stretch.b_end + (a_time - stretch.a_end) / stretch.tempo;
  return std::lerp(from_start, from_end,
                   std::clamp((a_time - stretch.a_start) / (stretch.a_end - stretch.a_start), 0.0, 1.0));
}

/// Makes one stretch of those that lie on one line and touch.
std::vector<SharedStretch> joined(std::vector<SharedStretch> pieces, double slack) {
  std::ranges::sort(pieces, {}, &SharedStretch::a_start);
  std::vector<SharedStretch> all;
  for (const SharedStretch& piece : pieces) {
    const auto old = std::ranges::find_if(all, [&](const SharedStretch& each) {
      const double shared = (piece.a_start + std::min(piece.a_end, each.a_end)) / 2;
      return piece.a_start < each.a_end + kLongestGapSeconds &&
             std::abs(b_time(each, shared) - b_time(piece, shared)) < slack;
    });
    if (old == all.end()) {
      all.push_back(piece);
      continue;
    }
    if (piece.a_end - piece.a_start > old->a_end - old->a_start)
      std::tie(old->tempo, old->pitch) = std::pair(piece.tempo, piece.pitch);
    if (piece.a_end > old->a_end) std::tie(old->a_end, old->b_end) = std::pair(piece.a_end, piece.b_end);
    old->confidence = std::max(old->confidence, piece.confidence);
  }
  return all;
}

/// Music repeats its bars, so inside a stretch that the two share, they also match at other offsets.
void drop_repetitions(std::vector<SharedStretch>& stretches) {
  const std::vector<SharedStretch> all = stretches;
  std::erase_if(stretches, [&](const SharedStretch& inner) {
    return std::ranges::any_of(all, [&](const SharedStretch& outer) {
      return outer.a_end - outer.a_start > inner.a_end - inner.a_start &&
             outer.a_start - kEdgeSeconds < inner.a_start && inner.a_end < outer.a_end + kEdgeSeconds &&
             outer.b_start - kEdgeSeconds < inner.b_start && inner.b_end < outer.b_end + kEdgeSeconds;
    });
  });
}

void hold_to_both(SharedStretch& stretch, const Recording& a, const Recording& b) {
  const double early = std::max({0.0, -stretch.a_start, -stretch.b_start * stretch.tempo});
  const double late =
      std::max({0.0, stretch.a_end - a.seconds(), (stretch.b_end - b.seconds()) * stretch.tempo});
  stretch.a_start += early;
  stretch.b_start += early / stretch.tempo;
  stretch.a_end -= late;
  stretch.b_end -= late / stretch.tempo;
}

/// By their start in A. Those that start there together, as far as an edge can be told, go by their start in
/// B.
void put_in_order(std::vector<SharedStretch>& stretches) {
  std::ranges::sort(stretches, {}, &SharedStretch::a_start);
  for (auto first = stretches.begin(); first != stretches.end();) {
    const auto end =
        std::ranges::upper_bound(stretches, first->a_start + kEdgeSeconds, {}, &SharedStretch::a_start);
    std::ranges::sort(first, end, {}, &SharedStretch::b_start);
    first = end;
  }
}

}  // namespace

Comparison find_shared_stretches(const Audio& a, const Audio& b, const MatchOptions& options,
                                 const Control& control) {
  check_options(options);
  const std::array<Recording, 2> both{Recording(a, {control.stop}), Recording(b, {control.stop})};
  Comparison comparison{{}, both[0].seconds(), both[1].seconds()};
  std::mutex mutex;
  Progress progress;
  const auto advance = [&](double seconds) {
    check_stop(control.stop);
    const std::lock_guard lock(mutex);
    progress.seconds += seconds;
    progress.share = std::min(progress.seconds / (comparison.a_seconds + comparison.b_seconds), 1.0);
    if (control.on_progress) control.on_progress(progress);
  };
  std::vector<SharedStretch> pieces;
  map_in_order(
      both.size(), 0, [&](size_t i) { return scan_for(both[i], both[1 - i], options, advance); },
      [&](size_t i, const std::vector<SharedStretch>& found) {
        if (!both[i].warning().empty()) comparison.warnings.push_back(both[i].warning());
        for (const SharedStretch& each : found) {
          if (each.a_end <= each.a_start) continue;
          pieces.push_back(i == 0 ? each
                                  : SharedStretch{each.b_start, each.b_end, each.a_start, each.a_end,
                                                  1 / each.tempo, 1 / each.pitch, each.confidence});
        }
      });
  pieces = joined(std::move(pieces), kSameLineSeconds);
  drop_repetitions(pieces);
  for (const SharedStretch& piece : pieces) {
    check_stop(control.stop);
    std::ranges::copy(by_the_waves(piece, both[0], both[1]), std::back_inserter(comparison.stretches));
  }
  comparison.stretches = joined(std::move(comparison.stretches), kSameWaveSeconds);
  drop_repetitions(comparison.stretches);
  for (SharedStretch& stretch : comparison.stretches) hold_to_both(stretch, both[0], both[1]);
  put_in_order(comparison.stretches);
  return comparison;
}

}  // namespace earmark
