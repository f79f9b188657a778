#include "core/judge/coherence.h"

#include <utility>

#include "core/base/simd.h"
#include "core/judge/figures.h"

namespace earmark {
namespace {

/// Nearer peaks are of one note. Between farther ones, two clocks or a hand may have moved too much.
constexpr Frames kLeastGap = 12;
constexpr Frames kMostGap = to_frames(3);
/// Past these gaps, two peaks are seldom of one note, and hardly ever.
constexpr Frames kLongGap = 30;
constexpr Frames kLongerGap = 60;
constexpr float kNeighbourShare = 0.5F;
constexpr int kNoteBins = 2;
/// Below the first lies a bass that two songs may share. Above the second, a little drift matters.
constexpr int kLowNotes = 64 / kNoteBins;
constexpr int kHighNotes = 180 / kNoteBins;
constexpr size_t kLagsBefore = 3;

/// How much each lag counts: most where the direct sound is, and less as it dies away.
constexpr std::array<float, ChannelEstimate::kLags> kLagShares{
    0, 0, 0, 0, 0.6F, 0.72F, 0.85F, 1, 0.85F, 0.72F, 0.61F, 0.51F, 0.43F, 0.37F, 0.31F, 0.26F};

}  // namespace

/// Of complex terms whose angles are 0 in the same recording, and anything at all by chance.
class Coherence::Sum {
 public:
  void add(std::complex<float> term) {
    total_ += term;
    squares_ += std::norm(term);
    sizes_ += std::sqrt(std::norm(term));
  }
  [[nodiscard]] std::complex<float> total() const { return total_; }
  [[nodiscard]] bool empty() const { return squares_ == 0; }
  [[nodiscard]] float z() const { return empty() ? 0 : total_.real() / std::sqrt(squares_ / 2); }
  /// The mean cosine of their angles, in which the large count most.
  [[nodiscard]] float cosine() const { return empty() ? 0 : total_.real() / sizes_; }

  static Sum of(std::span<const Sum> parts) {
    Sum sum;
    for (const Sum& part : parts) sum.add(part.total());
    return sum;
  }

 private:
  std::complex<float> total_;
  float squares_ = 0;
  float sizes_ = 0;
};

Coherence::Coherence(const Phasors& phasors, const Fingerprint& song, const Alignment& alignment)
    : estimates_(channel_estimates_of(phasors, song, alignment)) {
  // Each bin's estimates so far are a chain, from the latest back.
  std::array<int, kBins> latest;
  latest.fill(-1);
  std::vector<int> previous(estimates_.size());
  agreements_.reserve(4 * estimates_.size());
  const auto compare = [&](const ChannelEstimate& one, const ChannelEstimate& other) {
    const float share = one.bin == other.bin ? 1 : kNeighbourShare;
    std::array<float, ChannelEstimate::kLags> xs;
    std::array<float, ChannelEstimate::kLags> ys;
#pragma GCC unroll 1
    for (size_t lag = 0; lag < ChannelEstimate::kLags; ++lag) {
      const size_t at = 2 * lag;
      xs[lag] = one.parts[at] * other.parts[at] + one.parts[at + 1] * other.parts[at + 1];
      ys[lag] = one.parts[at + 1] * other.parts[at] - one.parts[at] * other.parts[at + 1];
    }
    const auto number = [&](const ChannelEstimate& estimate) {
      return static_cast<uint32_t>(&estimate - estimates_.data());
    };
    Agreement agreement{number(one),
                        number(other),
                        one.time,
                        one.time - other.time,
                        (one.bin + other.bin) / (2 * kNoteBins),
                        {},
                        {}};
    for (size_t lag = 0; lag < ChannelEstimate::kLags; ++lag) {
      const std::complex term(share * xs[lag], share * ys[lag]);
      lag < kLagsBefore ? agreement.before += term : agreement.after += kLagShares[lag] * term;
    }
    agreements_.push_back(agreement);
  };
  vectorised([&] {
    for (size_t i = 0; i < estimates_.size(); ++i) {
      const ChannelEstimate& estimate = estimates_[i];
      for (int bin = estimate.bin - 1; bin <= estimate.bin + 1; ++bin) {
        for (int at = latest[bin]; at >= 0 && estimate.time - estimates_[at].time < kMostGap;
             at = previous[at]) {
          if (estimate.time - estimates_[at].time >= kLeastGap) compare(estimate, estimates_[at]);
        }
      }
      previous[i] = std::exchange(latest[estimate.bin], static_cast<int>(i));
    }
  });
}

template <class Test>
Coherence::Sum Coherence::sum_where(Test test) const {
  Sum sum;
  for (const Agreement& each : agreements_) {
    if (test(each)) sum.add(each.after);
  }
  return sum;
}

std::vector<Coherence::Sum> Coherence::sums_by_note() const {
  std::vector<Sum> notes(kBins / kNoteBins);
  for (const Agreement& each : agreements_) notes[static_cast<size_t>(each.note)].add(each.after);
  std::erase_if(notes, [](const Sum& note) { return note.empty(); });
  return notes;
}

float Coherence::z() const {
  return (Sum::of(sums_by_note()).z() + sum_where([](auto& each) { return each.gap >= kLongGap; }).z()) / 2;
}

std::vector<float> Coherence::measures(const Analysis& analysis) const {
  if (estimates_.empty()) return {};
  std::vector<float> features;
  const ImpulseResponse impulse_response(estimates_);
  measure_notes(features);
  impulse_response.measure(features);
  measure_parts(analysis, impulse_response, features);
  return features;
}

void Coherence::measure_notes(std::vector<float>& features) const {
  const std::vector<Sum> notes = sums_by_note();
  Sum before;
  for (const Agreement& each : agreements_) before.add(each.before);
  // These two ask whether every note agrees, as a shared sample or layer makes only some do.
  constexpr float kPlainNote = 2;
  float capped = 0;
  float contrary = 0;
  for (const Sum& note : notes) {
    capped += std::clamp(note.z(), -kPlainNote, kPlainNote);
    contrary += std::min(note.z(), 0.0F);
  }
  float fit = 0;
  for (const ChannelEstimate& estimate : estimates_) fit += estimate.size;

  const auto count = [](const auto& things) { return static_cast<float>(things.size() + 1); };
  const Sum all = sum_where([](auto&) { return true; });
  features.insert(features.end(), {std::log(count(estimates_)), std::log(count(agreements_)),
                                   std::log(count(notes)), fit / count(estimates_), all.cosine(),
                                   softened(all.z()), softened(before.z()), softened(Sum::of(notes).z()),
                                   softened(capped / std::sqrt(count(notes))), contrary / count(notes)});
  const auto add = [&](auto test) { features.push_back(softened(sum_where(test).z())); };
  add([](auto& each) { return each.gap < kLongGap; });
  add([](auto& each) { return each.gap >= kLongGap; });
  add([](auto& each) { return each.gap >= kLongerGap; });
  add([](auto& each) { return each.note < kLowNotes; });
  add([](auto& each) { return each.note >= kLowNotes && each.note < kHighNotes; });
  add([](auto& each) { return each.note >= kHighNotes; });
  const Frames middle = (estimates_.front().time + estimates_.back().time) / 2;
  add([&](auto& each) { return each.time - each.gap / 2 < middle; });
  add([&](auto& each) { return each.time - each.gap / 2 >= middle; });
  std::sort(features.end() - 2, features.end());
}

/// A song that shares only a layer with the clip is coherent too, but only where the salience network hears
/// it. In the very recording, the phases hold also at peaks that are drowned, and in every band.
void Coherence::measure_parts(const Analysis& analysis, const ImpulseResponse& impulse_response,
                              std::vector<float>& features) const {
  constexpr std::array<float, 2> kNatsHeard{0, 1.2F};
  constexpr size_t kParts = 3;
  std::vector<size_t> heard;
  for (const ChannelEstimate& estimate : estimates_) {
    const float nats =
        analysis.nats({std::max(estimate.time, 0), static_cast<uint16_t>(estimate.bin), estimate.rank});
    heard.push_back(static_cast<size_t>(std::ranges::lower_bound(kNatsHeard, nats) - kNatsHeard.begin()));
  }
  std::array<Sum, kParts> of_notes;
  for (const Agreement& each : agreements_)
    of_notes[(heard[each.later] + heard[each.earlier]) / 2].add(each.after);
  std::array<Sum, kParts> by_salience;
  std::array<Sum, kParts> by_grade;
  std::array<Sum, kParts> by_band;
  const std::vector<std::complex<float>> agreements = impulse_response.agreements_with_the_rest();
  for (size_t i = 0; i < estimates_.size(); ++i) {
    const int note = estimates_[i].bin / kNoteBins;
    by_salience[heard[i]].add(agreements[i]);
    by_grade[grade_of({0, 0, estimates_[i].rank})].add(agreements[i]);
    by_band[(note >= kLowNotes ? 1 : 0) + (note >= kHighNotes ? 1 : 0)].add(agreements[i]);
  }
  for (const auto& parts : {of_notes, by_salience, by_grade, by_band}) {
    for (const Sum& part : parts) features.insert(features.end(), {softened(part.z()), part.cosine()});
  }
}

}  // namespace earmark
