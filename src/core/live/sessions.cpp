#include "core/live/sessions.h"

#include "core/follow/chronicle.h"
#include "core/follow/scanner.h"
#include "core/live/feed.h"
#include "core/match/identifier.h"

namespace earmark {

struct Stream::State {
  State(std::shared_ptr<CorpusSource> owner, SampleFormat format, const MatchOptions& options,
        Timeline::Report on_passage)
      : source(std::move(owner)),
        feed(format, "the stream"),
        chronicle({[this](const Play& play) { plays.push_back(play); }, std::move(on_passage),
                   kLongestPassageSeconds}),
        scanner(*source, options, chronicle.wants_moments(), std::bind_front(&Chronicle::take, &chronicle)) {}

  static constexpr double kLongestPassageSeconds = 60;

  std::shared_ptr<CorpusSource> source;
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
  State(std::shared_ptr<CorpusSource> owner, SampleFormat format, Inquiry inquiry, const std::string& name)
      : source(std::move(owner)), feed(format, name), identifier(*source, std::move(inquiry), name) {}

  std::shared_ptr<CorpusSource> source;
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

Answer search_samples(std::shared_ptr<CorpusSource> source, std::span<const float> samples,
                      SampleFormat format, const IdentifyOptions& options, const std::stop_token& stop) {
  Inquiry inquiry{options, stop};
  inquiry.all_there = true;
  Listener listener(
      std::make_unique<Listener::State>(std::move(source), format, std::move(inquiry), "the samples"));
  listener.push(samples);
  return listener.finish();
}

Listener listener_of(std::shared_ptr<CorpusSource> source, SampleFormat format,
                     const IdentifyOptions& options) {
  Inquiry inquiry{options};
  inquiry.live = true;
  return Listener(
      std::make_unique<Listener::State>(std::move(source), format, std::move(inquiry), "the sound"));
}

Stream stream_of(std::shared_ptr<CorpusSource> source, SampleFormat format, const MatchOptions& options,
                 Timeline::Report on_passage) {
  return Stream(std::make_unique<Stream::State>(std::move(source), format, options, std::move(on_passage)));
}

}  // namespace earmark
