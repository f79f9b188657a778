#include "library/recognise/scanner.h"

#include <utility>

#include "library/recognise/matches.h"

namespace earmark {

Scanner::Scanner(Finder& finder, const MatchOptions& options, Report on_end)
    : finder_(finder),
      options_(options),
      on_end_(std::move(on_end)),
      follower_(most_change(options), options.min_confidence, [this] { advance(false); }) {
  check_options(options);
}

void Scanner::finish(bool handed_on) {
  follower_.finish(handed_on);
  advance(true);
}

std::vector<Play> Scanner::playing() const {
  std::vector<Play> plays;
  for (const Track& track : follower_.tracks()) {
    if (std::optional<Play> play = play_of(track)) plays.push_back(std::move(*play));
  }
  return plays;
}

std::optional<Play> Scanner::play_of(const Track& track) const {
  const auto known = known_.find(track.number);
  if (known == known_.end()) return std::nullopt;
  std::vector<Match> matches;
  const auto add = [&](SongId id, double lag) {
    for (const Song& song : known->second.files.at(id)) {
      matches.push_back({song,
                         to_seconds(std::max(track.start_in_song + lag, 0.0)),
                         to_confidence(track.log_odds),
                         track.keys,
                         track.alignment.tempo,
                         track.alignment.pitch,
                         {},
                         known->second.partial});
    }
  };
  add(track.alignment.song, 0);
  for (const Version& version : track.versions) add(version.song, version.lag);
  if (matches.empty()) return std::nullopt;
  put_present_first(matches);
  return Play{to_seconds(static_cast<double>(track.span.begin)),
              to_seconds(static_cast<double>(track.span.end)), first_of(matches), track.number};
}

void Scanner::advance(bool last) {
  std::vector<Track> ended;
  {
    const std::unique_ptr<View> view = finder_.view({});
    ended = follower_.advance(*view, last);
    for (const std::vector<Track>* const tracks : {&std::as_const(ended), &follower_.tracks()}) {
      for (const Track& track : *tracks) {
        if (known_.contains(track.number) || to_confidence(track.log_odds) < options_.min_confidence)
          continue;
        // A track may become any of its versions, but gains no new one.
        Known& known = known_[track.number];
        known.files[track.alignment.song] = view->songs_of(track.alignment.song);
        for (const Version& version : track.versions)
          known.files[version.song] = view->songs_of(version.song);
        known.partial = !view->missing().empty();
      }
    }
    missing_ = view->missing();
  }
  // The view has ended, so a slow reader of the reports holds up no writer.
  for (const Track& track : ended) {
    if (const std::optional<Play> play = play_of(track)) on_end_(*play);
  }
  std::erase_if(known_, [&](const auto& entry) {
    return std::ranges::count(follower_.tracks(), entry.first, &Track::number) == 0;
  });
}

}  // namespace earmark
