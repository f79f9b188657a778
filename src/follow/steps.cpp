#include "follow/steps.h"

#include "hear/ear.h"
#include "support/parallel.h"

namespace earmark {
namespace {

/// Every other step is searched harder, so this many even the work out.
constexpr size_t kLead = 2;

/// How many streams this process reads ahead. Each keeps a core busy by itself.
std::atomic<unsigned>& readers() {
  static std::atomic<unsigned> count = 0;
  return count;
}

std::future<std::vector<Odds>> hear_elsewhere(const Sound& sound) {
  return std::async(std::launch::async, [samples = std::vector(sound.samples.begin(), sound.samples.end()),
                                         spectra = std::vector(sound.spectra.begin(), sound.spectra.end())] {
    return salience({samples, spectra});
  });
}

}  // namespace

Steps::Steps(Pace pace, std::function<void()> on_due)
    : lead_(pace == Pace::ahead ? kLead : 0),
      on_due_(std::move(on_due)),
      window_(static_cast<Frames>(2 + lead_) * kLength, [this](const Spectrum& spectrum) {
        if (!spectrum.silent()) last_sound_ = window_.now();
        if (window_.now() - last_cut_ < kLength) return;
        waiting_.size() < lead_ ? cut() : on_due_();
      }) {
  if (lead_ > 0) ++readers();
}

Steps::~Steps() {
  if (lead_ > 0) --readers();
}

void Steps::finish() {
  window_.finish();
  while (!waiting_.empty()) on_due_();
}

std::optional<Steps::Step> Steps::take() {
  if (window_.now() - last_cut_ >= (waiting_.empty() ? 1 : kLength)) cut();
  if (waiting_.empty()) return std::nullopt;
  Step step = std::move(waiting_.front());
  waiting_.pop_front();
  return step;
}

void Steps::cut() {
  const Span heard{std::max<StreamTime>(last_cut_ - StreamTime{2} * kContext, 0), window_.now()};
  last_cut_ = heard.end;
  const bool helped = lead_ > 0 && unclear_ && readers() < core_count();
  waiting_.push_back({heard, last_sound_,
                      helped ? hear_elsewhere(sound(heard)) : std::async(std::launch::deferred, [=, this] {
                        return salience(sound(heard));
                      })});
}

}  // namespace earmark
