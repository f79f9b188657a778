// The public API: a thin layer over `library` and `recognise`.

#include "earmark/earmark.h"
#include "index/upkeep.h"
#include "library/indexer.h"
#include "library/removal.h"
#include "recognise/identifier.h"
#include "recognise/scanner.h"
#include "support/fail.h"

namespace earmark {
namespace {

/// Feeds a caller's samples to `sink` in blocks, as mono at kSampleRate, until it returns true.
template <class Sink>
bool feed(MonoStream& mono, std::span<const float> samples, SampleFormat format, Sink sink) {
  mono.push({{}, format.channels, format.rate});  // checks the format
  const auto channels = static_cast<size_t>(format.channels);
  if (samples.size() % channels != 0) {
    fail(Error::Kind::input, "{} samples are not whole frames of {} channels", samples.size(), channels);
  }
  for (size_t count = 0; !samples.empty(); samples = samples.subspan(count)) {
    count = std::min(samples.size(), 4096 * channels);
    if (sink(mono.push({samples.first(count), format.channels, format.rate}))) return true;
  }
  return false;
}

IdentifyOptions identify_options(const MatchOptions& match) {
  IdentifyOptions options;
  options.match = match;
  return options;
}

}  // namespace

std::string_view version() noexcept { return EARMARK_VERSION; }

struct Library::State {
  State(const std::filesystem::path& file, bool may_change) : collection(file), writable(may_change) {}

  /// Each change has a connection of its own, and SQLite lets them take turns.
  [[nodiscard]] Store writer() const {
    if (!writable) fail(Error::Kind::library, "{}: opened for searching only", collection.path().string());
    return {collection.path(), Store::Access::write};
  }

  Collection collection;
  bool writable;
};

struct Stream::State {
  State(std::shared_ptr<Collection> owner, SampleFormat its_format, const MatchOptions& options)
      : collection(std::move(owner)),
        format(its_format),
        scanner(*collection, options, [this](const Play& play) { plays.push_back(play); }) {
    mono.push({{}, format.channels, format.rate});  // checks the format
  }

  std::shared_ptr<Collection> collection;
  SampleFormat format;
  MonoStream mono{kSampleRate, "the stream"};
  std::vector<Play> plays;
  Scanner scanner;
};

Stream::Stream(std::unique_ptr<State> state) : state_(std::move(state)) {}
Stream::Stream(Stream&&) noexcept = default;
Stream& Stream::operator=(Stream&&) noexcept = default;
Stream::~Stream() = default;

std::vector<Play> Stream::push(std::span<const float> samples) {
  if (!state_) fail(Error::Kind::input, "the stream has been finished");
  feed(state_->mono, samples, state_->format, [&](std::span<const float> mono) {
    state_->scanner.push(mono);
    return false;
  });
  return std::exchange(state_->plays, {});
}

std::vector<Play> Stream::finish() {
  const std::unique_ptr<State> state = std::move(state_);
  if (!state) return {};
  state->scanner.push(state->mono.finish());
  state->scanner.finish();
  return std::move(state->plays);
}

Library::Library(std::shared_ptr<State> state) : state_(std::move(state)) {}

Library Library::open(const std::filesystem::path& file) {
  return Library(std::make_shared<State>(file, false));
}

Library Library::open_or_create(const std::filesystem::path& file) {
  open_for_indexing(file, {});
  return Library(std::make_shared<State>(file, true));
}

std::vector<Added> Library::add(const std::filesystem::path& path) {
  Store store = state_->writer();
  std::vector<Added> results;
  index_paths(store, {&path, 1}, 0,
              [&](const Added& added, const IndexProgress&) { results.push_back(added); });
  return results;
}

std::vector<Song> Library::remove(const std::filesystem::path& path) {
  Store store = state_->writer();
  std::vector<Song> removed = remove_path(store, path);
  settle_index(store);
  return removed;
}

std::vector<Song> Library::songs() const {
  std::vector<Song> songs;
  state_->collection.each_song("", 0, INT64_MAX, [&](const Song& song) { songs.push_back(song); });
  return songs;
}

std::optional<Match> Library::identify(const std::filesystem::path& clip, const MatchOptions& options) const {
  AudioReader reader(open_file(clip), kSampleRate);
  return earmark::identify(state_->collection, reader, identify_options(options)).match;
}

std::optional<Match> Library::identify(std::span<const float> samples, SampleFormat format,
                                       const MatchOptions& options) const {
  MonoStream mono(kSampleRate, "the samples");
  Identifier identifier(state_->collection, identify_options(options), "the samples");
  if (!feed(mono, samples, format, [&](std::span<const float> block) { return identifier.push(block); })) {
    identifier.push(mono.finish());
  }
  return identifier.finish().match;
}

Stream Library::follow(SampleFormat format, const MatchOptions& options) const {
  return Stream(std::make_unique<Stream::State>(std::shared_ptr<Collection>(state_, &state_->collection),
                                                format, options));
}

}  // namespace earmark
