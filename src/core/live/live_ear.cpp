#include "core/live/live_ear.h"

#include <utility>

namespace earmark {

std::vector<Answer> LiveEar::push(std::span<const float> samples) {
  constexpr double kLongestListenSeconds = 20;
  seconds_ += static_cast<double>(samples.size()) / format_.rate / format_.channels;
  if (listener_ && (listener_->push(samples) || seconds_ >= kLongestListenSeconds))
    tell(std::exchange(listener_, std::nullopt)->finish());
  std::vector<Play> ended = stream_.push(samples);
  tell_of(std::move(ended), stream_.playing());
  return std::exchange(news_, {});
}

std::vector<Answer> LiveEar::finish() {
  if (listener_) tell(std::exchange(listener_, std::nullopt)->finish());
  known_.clear();  // the sound has ended, and not the song
  std::vector<Play> ended = stream_.finish();
  if (!ended.empty()) tell_of({std::ranges::max(ended, {}, &Play::start)}, {});
  return std::exchange(news_, {});
}

void LiveEar::tell(Answer answer) {
  told_ = answer.match;
  news_.push_back(std::move(answer));
}

void LiveEar::tell_of(std::vector<Play> ended, const std::vector<Play>& playing) {
  if (listener_) return;
  const std::set<int64_t> before = std::exchange(known_, {});
  for (const Play& play : playing) known_.insert(play.number);
  std::vector<Play> plays = std::move(ended);
  plays.insert(plays.end(), playing.begin(), playing.end());
  std::ranges::stable_sort(plays, {}, &Play::start);
  for (const Play& play : plays) {
    const auto is_told = [&](const Match& match) { return told_ && match.song.id == told_->song.id; };
    const bool is_over = told_ && play.end < told_->start + 1;
    if (before.contains(play.number) || is_over || is_told(play.match) ||
        std::ranges::any_of(play.match.also, is_told))
      continue;
    Match match = play.match;
    const auto count_from_the_start = [&](Match& each) {
      each.offset -= play.start * each.tempo;
      std::tie(each.start, each.end) = std::pair(play.start, play.end);
    };
    count_from_the_start(match);
    std::ranges::for_each(match.also, count_from_the_start);
    tell({match});
  }
  if (playing.empty() && !before.empty() && told_) tell({});
}

}  // namespace earmark
