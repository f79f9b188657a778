#include "app/monitor/rescan.h"

#include "app/monitor/air_store.h"
#include "app/monitor/play_log.h"
#include "app/monitor/rundown.h"
#include "core/base/fail.h"
#include "core/fingerprint/peak_blob.h"
#include "core/follow/parameters.h"
#include "core/follow/peak_scanner.h"
#include "library/cluster/open.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

/// Lays one station's pieces end to end, and hands them to a scanner a window at a time.
class AirScan {
 public:
  AirScan(Finder& finder, const MatchOptions& options, std::stop_token stop)
      : finder_(finder), scanner_(options), stop_(std::move(stop)) {}

  void take(const AirPiece& piece, const Peaks& peaks) {
    constexpr double kMostSlipSeconds = 0.5;
    if (std::abs(piece.started_at - end()) > kMostSlipSeconds) {
      search_down_to(0);
      start_ = piece.started_at;
    }
    for (const Peak& peak : peaks) peaks_.push_back({frames_ + peak.time, peak.bin, peak.rank});
    frames_ += static_cast<Frames>(piece.frames);
    search_down_to(kPeakWindow);
  }

  /// Their times are moments.
  std::vector<Play> finish() {
    search_down_to(0);
    std::ranges::move(scanner_.finish(), std::back_inserter(plays_));
    return std::move(plays_);
  }

  [[nodiscard]] double end() const { return start_ + to_seconds(frames_); }

 private:
  void search_down_to(Frames left) {
    if (frames_ <= left) return;
    const std::unique_ptr<Corpus> view = finder_.view(stop_);
    while (frames_ > left) {
      check_stop(stop_);
      const std::span<const Peak> window = between(peaks_, 0, kPeakWindow);
      std::ranges::move(
          scanner_.take(*view, {window.begin(), window.end()}, std::min(frames_, kPeakWindow), start_),
          std::back_inserter(plays_));
      const Frames step = frames_ > kPeakWindow ? kStep : frames_;
      peaks_.erase(peaks_.begin(), peaks_.begin() + count_before(peaks_, step));
      for (Peak& peak : peaks_) peak.time -= step;
      frames_ -= step;
      start_ += to_seconds(step);
    }
    if (!view->missing().empty())
      fail(Error::Kind::unavailable, "{}, so the air cannot be searched", view->missing());
  }

  Finder& finder_;
  PeakScanner scanner_;
  std::stop_token stop_;
  double start_ = 0;  ///< of the peaks that are held
  Frames frames_ = 0;
  Peaks peaks_;
  std::vector<Play> plays_;
};

AiredPlay on_air(const StationState& station, Play play) {
  const double moment = std::exchange(play.start, 0);
  play.end -= moment;
  for (Play::Part& part : play.parts)
    std::tie(part.start, part.end) = std::pair(part.start - moment, part.end - moment);
  return {station.name, station.address, moment, moment + play.end, play};
}

/// Returns whether the log lacked it, or had only a part of it.
bool log_if_new(LogFile& log, std::span<const LogUpdate> pending, const AiredPlay& found) {
  // A monitor that gets a song while it plays logs only the rest.
  constexpr double kLeastGainSeconds = 10;
  const Match& match = found.play.match;
  Transaction transaction(log.database(), Transaction::Kind::write);
  std::vector<LoggedPlay> known =
      log.plays("WHERE station = ?1 AND ended_at > ?2 AND ended_at < ?3 + ?4 AND started_at < ?3",
                found.station, found.started_at, found.ended_at, kLongestSongSeconds);
  for (const LogUpdate& update : pending) std::ranges::copy(update.plays, std::back_inserter(known));
  std::erase_if(known, [&](const LoggedPlay& old) {
    const Song& song = old.aired.play.match.song;
    const bool moved = song.id == match.song.id && song.title == match.song.title;
    return old.aired.station != found.station ||
           !(moved || has_song(match, song) || has_song(old.aired.play.match, match.song)) ||
           2 * overlap_of(old.aired, found) <
               std::min(found.play.end, old.aired.ended_at - old.aired.started_at);
  });
  const bool is_a_part = known.size() == 1 && pending.empty() &&
                         known[0].status == LoggedPlay::Status::done &&
                         known[0].aired.started_at > found.started_at + kLeastGainSeconds &&
                         known[0].aired.ended_at < found.ended_at + kLeastGainSeconds;
  if (!known.empty() && !is_a_part) return false;
  log.add_late(found, is_a_part ? std::optional(known[0].id) : std::nullopt);
  transaction.commit();
  return true;
}

}  // namespace

double rescan(const std::filesystem::path& library, const std::filesystem::path& log, const LogQuery& query,
              const MatchOptions& options, const Control& control,
              const std::function<void(const AiredPlay&)>& report) {
  std::vector<StationState> stations = PlayLog(log).stations();
  std::erase_if(stations, [&](const StationState& each) {
    return !query.station.empty() && each.name != query.station;
  });
  const double seconds = AirStore(log, false).seconds(query);
  const std::shared_ptr<Finder> finder = open_finder(library);
  LogFile file(log, true, control.stop);
  std::mutex mutex;
  Progress progress;
  const auto plays_of = [&](size_t i) {
    AirStore air(log, false);
    AirScan scan(*finder, options, control.stop);
    air.each_piece(stations[i].name, query.from, query.to, [&](const AirPiece& piece) {
      const std::optional<Peaks> peaks = decode_peaks(piece.peaks);
      if (!peaks || piece.frames < 0 || piece.frames > to_frames(kLongestSongSeconds) ||
          (!peaks->empty() && peaks->back().time >= piece.frames))
        fail(Error::Kind::damage, "{}: damaged (a piece of {} makes no sense)", air.name(), piece.station);
      scan.take(piece, *peaks);
      const std::lock_guard lock(mutex);
      progress.seconds += to_seconds(static_cast<double>(piece.frames));
      progress.share = std::min(progress.seconds / seconds, 1.0);
      if (control.on_progress) control.on_progress(progress);
    });
    std::vector<Play> plays = scan.finish();
    // One that may still be going on is left to the monitor, and to the next rescan.
    if (stations[i].state == "live" && stations[i].heard_until < query.to)
      std::erase_if(plays, [&](const Play& play) { return play.end > scan.end() - to_seconds(kStep); });
    return plays;
  };
  map_in_order(stations.size(), 0, plays_of, [&](size_t i, const std::vector<Play>& plays) {
    std::vector<LogUpdate> pending = pending_updates(log);
    for (const Play& play : plays) {
      if (const AiredPlay found = on_air(stations[i], play); log_if_new(file, pending, found)) report(found);
    }
  });
  return seconds;
}

}  // namespace earmark
