#include "recognise/scanner.h"

#include "recognise/identifier.h"

namespace earmark {
namespace {

Play play_of(const Track& track, const Song& song) {
  return {to_seconds(static_cast<double>(track.span.begin)),
          to_seconds(static_cast<double>(track.span.end)),
          {song, to_seconds(std::max(track.start_in_song, 0.0)), to_confidence(track.log_odds), track.keys,
           track.alignment.tempo, track.alignment.pitch}};
}

}  // namespace

Scanner::Scanner(Collection& collection, const MatchOptions& options, Report on_end, Report on_start)
    : collection_(collection),
      options_(options),
      on_end_(std::move(on_end)),
      on_start_(std::move(on_start)),
      follower_(options.exact_speed),
      spectrogram_([this](const Spectrum& spectrum) {
        if (follower_.push(spectrum)) advance(false);
      }) {
  check_options(options);
}

void Scanner::finish() {
  spectrogram_.finish();
  advance(true);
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
        const std::vector<FileRow> files = session->store.catalogue().files_of(track.alignment.song);
        if (files.empty()) continue;
        started.push_back(play_of(track, songs_[track.number] = song_of(session->store, files.front())));
      }
    }
  }
  // The snapshot has ended, so a slow reader of the reports holds up no writer.
  if (on_start_) std::ranges::for_each(started, on_start_);
  for (const Track& track : ended) {
    if (const auto song = songs_.extract(track.number)) on_end_(play_of(track, song.mapped()));
  }
}

void scan(Collection& collection, AudioReader& recording, const MatchOptions& options,
          const Scanner::Report& report) {
  Scanner scanner(collection, options, report);
  for (auto samples = recording.read(); !samples.empty(); samples = recording.read()) scanner.push(samples);
  scanner.finish();
}

}  // namespace earmark
