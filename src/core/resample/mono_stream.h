#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/resample/block.h"
#include "core/resample/resampler.h"
#include "core/resample/time_code.h"

namespace earmark {

constexpr int kLeastRate = 1000;
constexpr int kMostRate = 6144000;
constexpr int kMostChannels = 1024;

/// Turns blocks of any rate and channel count into one channel at one rate. Samples that are not finite
/// become silence, and a channel in opposite phase is turned over so that it does not cancel the others. One
/// that carries time code is left out.
class MonoStream {
 public:
  /// `name` is what messages call the sound.
  MonoStream(int rate, std::string name) : rate_(rate), name_(std::move(name)) {}

  /// The result is valid until the next call, and may be empty.
  std::span<const float> push(const Block& block);
  /// What the resampler still holds.
  std::span<const float> finish();

 private:
  /// Recent sums of products between a channel and the mix of the channels before it.
  struct Phase {
    double cross = 0;
    double energy = 0;
    float sign = 1;
  };

  void mix(const Block& block);
  void drain();

  int rate_;
  std::string name_;
  int input_rate_ = 0;
  std::optional<Resampler> resampler_;
  std::vector<Phase> phases_;
  std::vector<TimeCodeDetector> detectors_;
  std::vector<size_t> heard_;  ///< the channels that are mixed
  std::vector<float> channel_;
  std::vector<float> mixed_;
  std::vector<float> output_;
};

}  // namespace earmark
