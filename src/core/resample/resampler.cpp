#include "core/resample/resampler.h"

#include <algorithm>

namespace earmark {

/// Only the last stage needs a steep edge, and it is a halver where the rates allow.
Resampler::Resampler(int from, int to) : from_(from), to_(to) {
  constexpr double kFlatShare = 15.0 / 16;
  const double flat = kFlatShare * std::min(from, to);  // twice the band
  if (from < 2 * to) {
    stages_.emplace_back(Interpolator(from, to, (std::min(from, to) - flat) / from));
    return;
  }
  int fold = 1;  // by which the rate has fallen
  for (; from >= 4 * to * fold; fold *= 2) stages_.emplace_back(Halver(0.5 - flat * fold / from));
  if (from > 2 * to * fold)
    stages_.emplace_back(Interpolator(from, 2 * to * fold, (2 * to - flat) * fold / from));
  stages_.emplace_back(Halver((1 - kFlatShare) / 2));
}

void Resampler::push(std::span<const float> samples, std::vector<float>& out) {
  taken_ += std::ssize(samples);
  run(samples, out);
}

void Resampler::finish(std::vector<float>& out) {
  const int64_t due = taken_ / from_ * to_ + (taken_ % from_ * to_ + from_ / 2) / from_;
  const std::vector<float> silence(static_cast<size_t>(from_ / 100 + 1));
  while (given_ < due) run(silence, out);
  out.resize(out.size() - static_cast<size_t>(given_ - due));
}

void Resampler::run(std::span<const float> samples, std::vector<float>& out) {
  const auto before = std::ssize(out);
  for (auto& stage : stages_) {
    std::visit(
        [&](auto& filter) {
          filter.push(samples);
          between_.clear();
          filter.drain(&stage == &stages_.back() ? out : between_);
        },
        stage);
    samples = between_;
  }
  given_ += std::ssize(out) - before;
}

}  // namespace earmark
