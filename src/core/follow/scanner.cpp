#include "core/follow/scanner.h"

#include <utility>

#include "core/match/matches.h"

namespace earmark {

Scanner::Scanner(CorpusSource& source, const MatchOptions& options, bool with_moments, Report report)
    : source_(source),
      options_(options),
      with_moments_(with_moments),
      report_(std::move(report)),
      follower_(most_change(options), options.min_confidence, [this] { advance(Ending::none); }) {
  check_options(options);
}

void Scanner::finish(Ending ending) {
  follower_.finish();
  advance(ending);
}

std::optional<Play> Scanner::sighting_of(const TrackedPlay& play) const {
  const auto known = known_.find(play.number);
  if (known == known_.end()) return std::nullopt;
  std::vector<Match> matches;
  const auto add = [&](SongId id, double lag) {
    for (const Song& song : known->second.files.at(id)) {
      matches.push_back({song,
                         to_seconds(std::max(play.start_in_song + lag, 0.0)),
                         to_confidence(play.log_odds),
                         play.keys,
                         play.alignment.tempo,
                         play.alignment.pitch,
                         {},
                         known->second.partial});
    }
  };
  add(play.alignment.song, 0);
  for (const Version& version : play.versions) add(version.song, version.lag);
  if (matches.empty()) return std::nullopt;
  put_playable_first(source_, matches);
  const Match match = first_of(matches);
  const Play::Part part{
      to_seconds(static_cast<double>(play.span.begin)), to_seconds(static_cast<double>(play.span.end)),
      match.offset,
      match.offset + to_seconds(play.song_time(play.span.end) - std::max(play.start_in_song, 0.0))};
  return Play{part.start, part.end, match, play.number, {part}};
}

void Scanner::advance(Ending ending) {
  std::vector<TrackedPlay> ended;
  Findings findings;
  if (with_moments_) findings.moments = follower_.moments();
  {
    const std::unique_ptr<Corpus> view = source_.view({});
    ended = follower_.advance(*view, ending);
    for (const std::vector<TrackedPlay>* const plays : {&std::as_const(ended), &follower_.plays()}) {
      for (const TrackedPlay& play : *plays) {
        if (known_.contains(play.number) || to_confidence(play.log_odds) < options_.min_confidence) continue;
        // A play may become any of its versions, but gains no new one.
        Known& known = known_[play.number];
        known.files[play.alignment.song] = view->songs_of(play.alignment.song);
        for (const Version& version : play.versions) known.files[version.song] = view->songs_of(version.song);
        known.partial = !view->missing().empty();
      }
    }
    missing_ = view->missing();
  }
  for (const TrackedPlay& play : ended) {
    if (std::optional<Play> sighting = sighting_of(play)) findings.ended.push_back(std::move(*sighting));
  }
  StreamTime settled = follower_.now() - kBuffered;
  for (const TrackedPlay& play : follower_.plays()) {
    if (std::optional<Play> sighting = sighting_of(play)) findings.open.push_back(std::move(*sighting));
    settled = std::min(settled, play.span.begin);
  }
  findings.now = to_seconds(static_cast<double>(follower_.now()));
  findings.settled = ending == Ending::none ? to_seconds(static_cast<double>(settled)) : INFINITY;
  report_(findings);  // the view has ended, so a slow reader holds up no writer
  std::erase_if(known_, [&](const auto& entry) {
    return std::ranges::count(follower_.plays(), entry.first, &TrackedPlay::number) == 0;
  });
}

}  // namespace earmark
