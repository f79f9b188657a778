#include "app/monitor/watch.h"

#include <numeric>
#include <random>

#include "app/monitor/air_printer.h"
#include "app/monitor/tuner.h"
#include "library/support/address.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

constexpr int kRate = kTunerRate;
constexpr double kPatienceSeconds = 10;
constexpr double kSegmentPatienceSeconds = 40;
constexpr double kFirstRetrySeconds = 0.5;
constexpr double kLastRetrySeconds = 30;
/// Below −60 dB for so long is dead air.
constexpr double kDeadAirSeconds = 10;
constexpr double kDeadAirPower = 1e-6;
/// The clock is sure of a moment once this much time has passed.
constexpr double kSettledSeconds = 30;
/// The first moment is needed sooner. Once we have waited this long for sound, no burst is left to read.
constexpr double kCaughtUpSeconds = 2.5;
/// While a burst is being read, the clock keeps moving a play. It is reported once it has kept so still for
/// so long.
constexpr double kStillSlack = 0.25;
constexpr double kStillSeconds = 1.5;
/// A play that lasts until so near the end of a connection may well have gone on.
constexpr double kCutSeconds = 6;

}  // namespace

/// The sound of one connection.
class Watch::Connection {
 public:
  explicit Connection(Watch& watch) : watch_(watch), desk_(watch.desk_) {
    if (desk_.options.keeping.seconds > 0) printer_.emplace();
  }

  /// Until the stream ends, or fails.
  void listen(const std::stop_token& stop) {
    watch_.deadline_ = desk_.clock.now() + kSegmentPatienceSeconds;
    const std::unique_ptr<Tuner> tuner = tune_in(watch_.station_.address, stop, watch_.bookmark_);
    const double patience = tuner->in_segments() ? kSegmentPatienceSeconds : kPatienceSeconds;
    for (;;) {
      const double asked = desk_.clock.now();
      watch_.deadline_ = asked + patience;
      const std::span<const float> samples = tuner->read();
      const double waited = desk_.clock.now() - asked;
      if (has_sound()) waited_ += waited;
      watch_.deadline_ = INFINITY;
      if (samples.empty()) return;
      second_.insert(second_.end(), samples.begin(), samples.end());
      if (printer_) printer_->push(samples);
      clock_.note(tuner->seconds(), asked + waited, waited);
      if (second_.size() >= kRate) take_second();
    }
  }

  [[nodiscard]] bool has_sound() const { return seconds_ > 0; }

  /// Logs all that was under way.
  void close() {
    if (seconds_ == 0) return;
    Rundown::News news{number_, {}, {}, true};
    bool whole = !spoilt_;
    try {
      seconds_ += static_cast<double>(second_.size()) / kRate;
      for (const Ended& each : ended_) news.ended.push_back(aired(each.play));
      for (const Play& play : whole ? search(true) : std::vector<Play>())
        (play.end > seconds_ - kCutSeconds ? news.playing : news.ended).push_back(aired(play));
    } catch (const Error&) {
      whole = false;
    }
    const std::lock_guard lock(watch_.mutex_);
    while (!unsettled_.empty()) settle_a_second();
    if (printer_) printer_->finish();
    keep_air(INFINITY);
    watch_.state_.heard_until = clock_.at(seconds_);
    whole ? watch_.rundown_.note(news, desk_.clock.now()) : watch_.rundown_.hold_playing(desk_.clock.now());
  }

 private:
  struct Second {
    double begin;
    double end;
    double arrived;
  };

  struct Ended {
    Play play;
    double ended_at = 0;
    Stopwatch still = {};
  };

  void hand_over_still_plays(Rundown::News& news) {
    std::vector<Ended> moving;
    for (Ended& each : ended_) {
      const AiredPlay now = aired(each.play);
      if (std::abs(now.ended_at - each.ended_at) > kStillSlack) each = {each.play, now.ended_at};
      const bool still = each.still.seconds() > kStillSeconds;
      (still ? news.ended : news.playing).push_back(now);
      if (!still) moving.push_back(each);
    }
    ended_ = std::move(moving);
  }

  std::vector<Play> search(bool last) {
    desk_.searches.acquire();
    const std::unique_ptr<Desk, void (*)(Desk*)> turn(&desk_, [](Desk* desk) { desk->searches.release(); });
    spoilt_ = true;
    if (!stream_)
      stream_ = desk_.library.follow({kRate}, desk_.options.match,
                                     std::bind_front(&Connection::note_passage, this));
    std::vector<Play> ended = stream_->push(second_);
    if (last) std::ranges::move(stream_->finish(), std::back_inserter(ended));
    spoilt_ = false;
    second_.clear();
    return ended;
  }

  void note_passage(const Passage& passage) {
    constexpr std::array kKinds{"play", "music", "talk", "silence"};
    if (passage.play) return;
    const std::lock_guard lock(watch_.mutex_);
    watch_.rundown_.note_interlude({watch_.station_.name, kKinds.at(static_cast<size_t>(passage.kind)),
                                    clock_.at(passage.start), clock_.at(passage.end)});
  }

  void take_second() {
    const auto count = static_cast<double>(second_.size());
    const double mean = std::reduce(second_.begin(), second_.end()) / count;
    const double power =
        std::transform_reduce(second_.begin(), second_.end(), second_.begin(), 0.0) / count - mean * mean;
    Rundown::News news{number_};
    for (const Play& play : search(false)) ended_.push_back({play});
    hand_over_still_plays(news);
    const Second second =
        unsettled_.emplace_back(Second{seconds_, seconds_ + count / kRate, desk_.clock.now()});
    seconds_ = second.end;
    if (power > kDeadAirPower) loud_until_ = seconds_;
    for (const Play& play : stream_->playing()) news.playing.push_back(aired(play));
    const std::lock_guard lock(watch_.mutex_);
    while (unsettled_.front().arrived < second.arrived - kSettledSeconds) settle_a_second();
    if (!settled_until_ && waited_ > kCaughtUpSeconds) settle_a_second();
    keep_air(unsettled_.empty() ? seconds_ : unsettled_.front().begin);
    watch_.rundown_.note(news, second.arrived);
    note_state(second);
  }

  void keep_air(double until) {
    for (const AirPiece& piece : printer_ ? printer_->take(until) : std::vector<AirPiece>()) {
      const double half = to_seconds(static_cast<double>(piece.frames)) / 2;
      watch_.air_.push_back(
          {watch_.station_.name, clock_.at(piece.started_at + half) - half, piece.frames, piece.peaks});
    }
  }

  void note_state(const Second& second) {
    const bool silent = seconds_ - loud_until_ >= kDeadAirSeconds;
    const std::string state = stream_->partial() ? "unsearched" : (silent ? "silence" : "live");
    if (second.begin == 0)
      outage_ = {watch_.station_.name, "outage", watch_.state_.heard_until, 0, watch_.state_.cause};
    if (state != watch_.state_.state) deaf_since_ = clock_.at(silent ? loud_until_ : second.begin);
    watch_.enter(state, "");
    watch_.state_.heard_until = clock_.at(seconds_);
    if (state != "live")
      watch_.rundown_.note(Gap{watch_.station_.name, state, deaf_since_, watch_.state_.heard_until});
  }

  /// Time on the air that no sound accounts for is an outage, whether the connection lasted through it or
  /// not.
  void settle_a_second() {
    const Second second = unsettled_.front();
    unsettled_.pop_front();
    const double end = clock_.at(second.end);
    Gap gap =
        settled_until_ ? Gap{outage_.station, "outage", *settled_until_, 0, "the stream stalled"} : outage_;
    gap.ended_at = end - (second.end - second.begin);
    if (!settled_until_ || gap.ended_at > gap.started_at + 1) watch_.rundown_.note(gap);
    settled_until_ = std::max(end, settled_until_.value_or(end));
  }

  /// A play's ends are known to half a second, so each is timed from a little inside it. Else one that ends
  /// as the stream stalls could take the lag of the sound that follows.
  [[nodiscard]] AiredPlay aired(const Play& play) const {
    const double inside = std::min(1.0, (play.end - play.start) / 2);
    return {watch_.station_.name, watch_.state_.address, clock_.at(play.start + inside) - inside,
            clock_.at(play.end - inside) + inside, play};
  }

  Watch& watch_;
  Desk& desk_;
  int64_t number_ = std::random_device()();
  std::optional<Stream> stream_;
  bool spoilt_ = false;  ///< a search has failed halfway
  AirClock clock_;
  std::optional<AirPrinter> printer_;
  std::vector<float> second_;
  double seconds_ = 0;  ///< that have been searched
  double waited_ = 0;   ///< for sound, since the first second
  double loud_until_ = 0;
  double deaf_since_ = 0;
  Gap outage_;  ///< the one before this connection
  std::vector<Ended> ended_;
  std::deque<Second> unsettled_;
  std::optional<double> settled_until_;
};

Watch::Watch(Desk& desk, Station station, const LogUpdate& before)
    : desk_(desk),
      station_(std::move(station)),
      state_{station_.name, without_secrets(station_.address), "connecting", "", desk.clock.now()},
      rundown_(before.plays, state_.heard_until),
      herald_(before, desk.options.describe) {
  if (before.beat > 0) rundown_.note(Gap{station_.name, "off", before.beat, state_.heard_until});
}

void Watch::run(const std::stop_token& stop) {
  for (double retry = kFirstRetrySeconds; !stop.stop_requested();
       retry = std::min(2 * retry, kLastRetrySeconds)) {
    std::stop_source line;
    std::unique_lock lock(mutex_);
    line_ = line;
    lock.unlock();
    const std::stop_callback hang_up(stop, [&] { line.request_stop(); });
    const Stopwatch lasted;
    std::string cause = "the stream ended";
    Connection connection(*this);
    try {
      connection.listen(line.get_token());
    } catch (const std::exception& error) {
      cause = line.stop_requested() ? "no sound arrives" : public_cause(error.what());
    }
    deadline_ = INFINITY;
    connection.close();
    if (stop.stop_requested()) return;
    if (const std::string prefix = state_.address + ": "; cause.starts_with(prefix))
      cause.erase(0, prefix.size());
    lock.lock();
    enter("outage", cause);
    lock.unlock();
    if (connection.has_sound() && lasted.seconds() > kPatienceSeconds) retry = kFirstRetrySeconds;
    pause_for(retry, stop);
  }
}

void Watch::enter(const std::string& state, const std::string& cause) {
  const bool first_sound = state_.state == "connecting" && state == "live";
  state_.cause = cause;
  if (std::exchange(state_.state, state) == state || first_sound) return;
  desk_.options.on_change(station_.name + ": " + state + (cause.empty() ? "" : " (" + cause + ")"));
}

void Watch::beat(double step, const char* last_state, Beat& beat) {
  const std::lock_guard lock(mutex_);
  const double now = desk_.clock.now();
  if (now > deadline_) line_.request_stop();
  if (state_.state == "outage")
    rundown_.note(Gap{state_.name, "outage", state_.heard_until, now, state_.cause});
  if (last_state != nullptr) std::tie(state_.state, state_.cause) = std::pair(last_state, "");
  const size_t earlier = beat.fresh.size();
  LogUpdate& update = beat.updates.emplace_back(rundown_.update(state_, now, step, beat.fresh));
  herald_.announce(update, std::span(beat.fresh).subspan(earlier), step);
  for (AirPiece& piece : std::exchange(air_, {})) {
    piece.started_at += step;
    beat.air.push_back(std::move(piece));
  }
}

}  // namespace earmark
