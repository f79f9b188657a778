#pragma once

#include <set>

#include "earmark/live.h"

namespace earmark {

/// Names the song in live sound as soon as it can, and again whenever it changes. For one thread.
class LiveEar {
 public:
  /// Both are new, and take sound in that format.
  LiveEar(Listener listener, Stream stream, SampleFormat format)
      : format_(format), listener_(std::move(listener)), stream_(std::move(stream)) {}

  /// Returns what is news. An answer with no match means that none of the songs is playing. Times count from
  /// the first sample.
  std::vector<Answer> push(std::span<const float> samples);
  /// Nothing may be pushed afterwards.
  std::vector<Answer> finish();

 private:
  void tell(Answer answer);
  void tell_of(std::vector<Play> ended, const std::vector<Play>& playing);

  SampleFormat format_;
  /// For the first answer, which a stream would give only after four seconds.
  std::optional<Listener> listener_;
  Stream stream_;
  double seconds_ = 0;
  std::set<int64_t> known_;  ///< the numbers of the plays under way
  std::optional<Match> told_;
  std::vector<Answer> news_;
};

}  // namespace earmark
