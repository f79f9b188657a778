#pragma once

#include "core/follow/account.h"
#include "core/follow/timeline.h"

namespace earmark {

/// Whom to tell of a recording. Either may be empty.
struct Reports {
  std::function<void(const Play&)> on_play = {};  ///< once it has ended
  Timeline::Report on_passage = {};
  double longest_passage = INFINITY;  ///< see Timeline
};

/// Turns a recording's findings into its plays and passages.
class Chronicle {
 public:
  explicit Chronicle(Reports reports) : on_play_(std::move(reports.on_play)) {
    if (reports.on_passage) timeline_.emplace(std::move(reports.on_passage), reports.longest_passage);
  }

  [[nodiscard]] bool wants_moments() const { return timeline_.has_value(); }
  [[nodiscard]] const std::vector<Play>& playing() const { return account_.playing(); }

  void take(const Findings& findings) {
    for (const Play& play : account_.take(findings)) {
      if (on_play_) on_play_(play);
      if (timeline_) timeline_->add(play);
    }
    if (!timeline_) return;
    double settled = std::min(findings.settled, findings.now);
    for (const Play& play : playing()) settled = std::min(settled, play.start);
    timeline_->add(findings.moments);
    timeline_->settle(settled, std::isinf(findings.settled));
  }

 private:
  std::function<void(const Play&)> on_play_;
  Account account_;
  std::optional<Timeline> timeline_;
};

}  // namespace earmark
