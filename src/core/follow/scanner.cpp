#include "core/follow/scanner.h"

#include <utility>

#include "core/match/matches.h"

namespace earmark {

Scanner::Scanner(CorpusSource& source, const MatchOptions& options, Report on_end)
    : source_(source),
      options_(options),
      on_end_(std::move(on_end)),
      follower_(most_change(options), options.min_confidence, [this] { advance(Ending::none); }) {
  check_options(options);
}

void Scanner::finish(Ending ending) {
  follower_.finish();
  advance(ending);
}

std::vector<Play> Scanner::playing() const {
  std::vector<Play> plays;
  for (const TrackedPlay& play : follower_.plays()) {
    if (std::optional<Play> known = play_of(play)) plays.push_back(std::move(*known));
  }
  return plays;
}

std::optional<Play> Scanner::play_of(const TrackedPlay& play) const {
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
  return Play{to_seconds(static_cast<double>(play.span.begin)),
              to_seconds(static_cast<double>(play.span.end)), first_of(matches), play.number};
}

void Scanner::advance(Ending ending) {
  std::vector<TrackedPlay> ended;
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
  // The view has ended, so a slow reader of the reports holds up no writer.
  for (const TrackedPlay& play : ended) {
    if (const std::optional<Play> known = play_of(play)) on_end_(*known);
  }
  std::erase_if(known_, [&](const auto& entry) {
    return std::ranges::count(follower_.plays(), entry.first, &TrackedPlay::number) == 0;
  });
}

}  // namespace earmark
