#pragma once

#include <deque>
#include <functional>
#include <span>

#include "core/follow/findings.h"

namespace earmark {

/// Accounts for every second: the plays, and between them the likeliest run of music, talk and silence.
class Timeline {
 public:
  using Report = std::function<void(const Passage&)>;

  /// What is no play is reported in pieces once it lasts `longest` seconds.
  Timeline(Report report, double longest) : report_(std::move(report)), longest_(longest) {}

  void add(std::span<const Moment> moments) {
    moments_.insert(moments_.end(), moments.begin(), moments.end());
  }
  void add(const Play& play) { plays_.push_back(play); }
  /// Every play that starts before `time` has been added. If `last`, the recording ends there.
  void settle(double time, bool last);

 private:
  void fill(double end, bool closed);
  void append(Passage passage);
  void flush();

  Report report_;
  double longest_;
  std::deque<Moment> moments_;
  std::vector<Play> plays_;
  double covered_ = 0;
  /// Not yet reported: the passage that ends at `covered_`, and any plays inside it.
  std::vector<Passage> held_;
  Passage::Kind kind_ = Passage::Kind::play;  ///< of that one
};

}  // namespace earmark
