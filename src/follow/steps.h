#pragma once

#include <deque>
#include <future>

#include "follow/trail.h"
#include "hear/window.h"

namespace earmark {

/// Cuts a stream into steps. Where the stream can be read ahead, the ear hears the coming steps on other
/// cores while this one is searched. The steps and their salience are the same either way.
class Steps {
 public:
  static constexpr Frames kLength = to_frames(4);
  /// Salience is poorer at the edges of a window, so a step is heard with twice this of the one before.
  static constexpr Frames kContext = to_frames(0.5);

  enum class Pace { live, ahead };

  struct Step {
    Span heard;
    StreamTime last_sound = 0;
    /// Waits for the ear, or runs it.
    std::future<std::vector<Odds>> salience = {};
  };

  /// `on_due` is called for each whole step, and must `take` it.
  Steps(Pace pace, std::function<void()> on_due);
  Steps(const Steps&) = delete;
  Steps& operator=(const Steps&) = delete;
  ~Steps();

  /// Takes mono samples at kSampleRate.
  void push(std::span<const float> samples) { window_.push(samples); }
  /// What is left of a step can then be taken.
  void finish();
  std::optional<Step> take();

  /// Within the step last taken and the one before it.
  [[nodiscard]] Sound sound(Span span) const { return window_.between(span.begin, span.end); }
  /// Says whether the coming steps are likely to need the ear.
  void expect(bool unclear) { unclear_ = unclear; }

 private:
  void cut();

  size_t lead_;
  std::function<void()> on_due_;
  Window window_;
  StreamTime last_sound_ = 0;
  StreamTime last_cut_ = 0;
  bool unclear_ = true;
  std::deque<Step> waiting_;
};

}  // namespace earmark
