// Naming clips, following streams and comparing recordings.

#include "core/base/fail.h"
#include "core/follow/scanner.h"
#include "core/match/identifier.h"
#include "library/api/feed.h"
#include "library/api/state.h"
#include "library/compare/repeats.h"
#include "library/compare/stretches.h"
#include "library/recognise/whole_scan.h"

namespace earmark {

struct Stream::State {
  State(std::shared_ptr<Finder> owner, SampleFormat format, const MatchOptions& options,
        Timeline::Report on_passage)
      : finder(std::move(owner)),
        feed(format, "the stream"),
        chronicle({[this](const Play& play) { plays.push_back(play); }, std::move(on_passage),
                   kLongestPassageSeconds}),
        scanner(*finder, options, chronicle.wants_moments(), std::bind_front(&Chronicle::take, &chronicle)) {}

  static constexpr double kLongestPassageSeconds = 60;

  std::shared_ptr<Finder> finder;
  Feed feed;
  std::vector<Play> plays;
  Chronicle chronicle;
  Scanner scanner;
};

Stream::Stream(std::unique_ptr<State> state) : state_(std::move(state)) {}
Stream::Stream(Stream&&) noexcept = default;
Stream& Stream::operator=(Stream&&) noexcept = default;
Stream::~Stream() = default;

std::vector<Play> Stream::push(std::span<const float> samples) {
  if (!state_) fail(Error::Kind::input, "the stream has been finished");
  state_->feed.push(samples, [&](std::span<const float> mono) {
    state_->scanner.push(mono);
    return false;
  });
  return std::exchange(state_->plays, {});
}

std::vector<Play> Stream::playing() const {
  return state_ ? state_->chronicle.playing() : std::vector<Play>();
}

bool Stream::partial() const { return state_ && !state_->scanner.missing().empty(); }

std::vector<Play> Stream::finish() {
  const std::unique_ptr<State> state = std::move(state_);
  if (!state) return {};
  state->scanner.push(state->feed.finish());
  state->scanner.finish();
  return std::move(state->plays);
}

struct Listener::State {
  State(std::shared_ptr<Finder> owner, SampleFormat format, Inquiry inquiry, const std::string& name)
      : finder(std::move(owner)), feed(format, name), identifier(*finder, std::move(inquiry), name) {}

  std::shared_ptr<Finder> finder;
  Feed feed;
  Identifier identifier;
};

Listener::Listener(std::unique_ptr<State> state) : state_(std::move(state)) {}
Listener::Listener(Listener&&) noexcept = default;
Listener& Listener::operator=(Listener&&) noexcept = default;
Listener::~Listener() = default;

bool Listener::push(std::span<const float> samples) {
  if (!state_) fail(Error::Kind::input, "the listener has been finished");
  return state_->feed.push(samples,
                           [&](std::span<const float> mono) { return state_->identifier.push(mono); });
}

Answer Listener::finish() {
  const std::unique_ptr<State> state = std::move(state_);
  if (!state) fail(Error::Kind::input, "the listener has been finished");
  state->identifier.push(state->feed.finish());
  return state->identifier.finish();
}

std::optional<Match> Library::identify(const std::filesystem::path& clip, const MatchOptions& options) const {
  return search(Audio::file(clip), {options}).match;
}

std::optional<Match> Library::identify(std::span<const float> samples, SampleFormat format,
                                       const MatchOptions& options) const {
  return search(samples, format, {options}).match;
}

Answer Library::search(const Audio& clip, const IdentifyOptions& options, const Control& control) const {
  AudioReader reader(clip, kSampleRate, control);
  return earmark::identify(*state_->searcher(), reader, {options, control.stop});
}

Answer Library::search(std::span<const float> samples, SampleFormat format, const IdentifyOptions& options,
                       const Control& control) const {
  Inquiry inquiry{options, control.stop};
  inquiry.all_there = true;
  Listener listener(
      std::make_unique<Listener::State>(state_->searcher(), format, std::move(inquiry), "the samples"));
  listener.push(samples);
  return listener.finish();
}

Listener Library::listen(SampleFormat format, const IdentifyOptions& options) const {
  Inquiry inquiry{options};
  inquiry.live = true;
  return Listener(
      std::make_unique<Listener::State>(state_->searcher(), format, std::move(inquiry), "the sound"));
}

std::string Library::scan(const Audio& recording, const std::function<void(const Play&)>& report,
                          const MatchOptions& options, const Control& control) const {
  return scan_whole(*state_->searcher(), recording, {report}, options, control);
}

std::string Library::timeline(const Audio& recording, const std::function<void(const Passage&)>& report,
                              const MatchOptions& options, const Control& control) const {
  return scan_whole(*state_->searcher(), recording, {{}, report}, options, control);
}

Stream Library::follow(SampleFormat format, const MatchOptions& options,
                       std::function<void(const Passage&)> on_passage) const {
  return Stream(std::make_unique<Stream::State>(state_->searcher(), format, options, std::move(on_passage)));
}

Comparison compare(const Audio& a, const Audio& b, const MatchOptions& options, const Control& control) {
  return find_shared_stretches(a, b, options, control);
}

Repeats find_repeats(std::span<const std::filesystem::path> paths, const RepeatOptions& options,
                     const Control& control) {
  return repeats_in(paths, options, control);
}

}  // namespace earmark
