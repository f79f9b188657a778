#include "recognise/scanner.h"

#include "recognise/matches.h"

namespace earmark {

Scanner::Scanner(Collection& collection, const MatchOptions& options, Report on_end, Report on_start)
    : collection_(collection),
      options_(options),
      on_end_(std::move(on_end)),
      on_start_(std::move(on_start)),
      follower_(most_change(options), [this] { advance(false); }) {
  check_options(options);
}

void Scanner::finish() {
  follower_.window().finish();
  advance(true);
}

std::optional<Play> Scanner::play_of(const Track& track) const {
  const auto songs = songs_.find(track.number);
  if (songs == songs_.end()) return std::nullopt;
  std::vector<Match> matches;
  const auto add = [&](SongId id, double lag) {
    for (const Song& song : songs->second.at(id)) {
      matches.push_back({song, to_seconds(std::max(track.start_in_song + lag, 0.0)),
                         to_confidence(track.log_odds), track.keys, track.alignment.tempo,
                         track.alignment.pitch});
    }
  };
  add(track.alignment.song, 0);
  for (const Version& version : track.versions) add(version.song, version.lag);
  if (matches.empty()) return std::nullopt;
  return Play{to_seconds(static_cast<double>(track.span.begin)),
              to_seconds(static_cast<double>(track.span.end)), first_of(matches)};
}

void Scanner::advance(bool last) {
  std::vector<Track> ended;
  std::vector<Play> started;
  {
    const auto session = collection_.borrow();
    const Session::Snapshot snapshot(*session);
    ended = follower_.advance(session->index, session->voter, last);
    for (const std::vector<Track>* const tracks : {&std::as_const(ended), &follower_.tracks()}) {
      for (const Track& track : *tracks) {
        if (songs_.contains(track.number) || to_confidence(track.log_odds) < options_.min_confidence)
          continue;
        // A track may become any of its versions, but gains no new one.
        auto& songs = songs_[track.number];
        songs[track.alignment.song] = songs_of(session->store, track.alignment.song);
        for (const Version& version : track.versions)
          songs[version.song] = songs_of(session->store, version.song);
        if (const std::optional<Play> play = play_of(track)) started.push_back(*play);
      }
    }
  }
  // The snapshot has ended, so a slow reader of the reports holds up no writer.
  if (on_start_) std::ranges::for_each(started, on_start_);
  for (const Track& track : ended) {
    if (const std::optional<Play> play = play_of(track)) on_end_(*play);
  }
  std::erase_if(songs_, [&](const auto& entry) {
    return std::ranges::count(follower_.tracks(), entry.first, &Track::number) == 0;
  });
}

void scan(Collection& collection, AudioReader& recording, const MatchOptions& options,
          const Scanner::Report& report) {
  Scanner scanner(collection, options, report);
  for (auto samples = recording.read(); !samples.empty(); samples = recording.read()) scanner.push(samples);
  scanner.finish();
}

}  // namespace earmark
