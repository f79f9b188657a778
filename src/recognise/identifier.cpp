#include "recognise/identifier.h"

#include "support/fail.h"

namespace earmark {
namespace {

/// Windows overlap, so that a few seconds of a song are never split between two.
constexpr Frames kWindowHop = to_frames(8);
constexpr Frames kFirstLiveSearch = to_frames(0.8);
constexpr Frames kLeastLiveHop = to_frames(0.3);
constexpr Frames kMostLiveHop = to_frames(1.5);
/// An answer ends a clip early at this confidence. It is high because there may be many tries.
constexpr double kEnough = 0.998;

std::span<const Spectrum> without_silent_ends(std::span<const Spectrum> spectra) {
  while (!spectra.empty() && spectra.front().silent()) spectra = spectra.subspan(1);
  while (!spectra.empty() && spectra.back().silent()) spectra = spectra.first(spectra.size() - 1);
  return spectra;
}

}  // namespace

void check_options(const MatchOptions& options) {
  if (!(options.min_confidence >= 0 && options.min_confidence <= 1)) {
    fail(Error::Kind::input, "a minimum confidence of {} is not between 0 and 1", options.min_confidence);
  }
}

Identifier::Identifier(Collection& collection, IdentifyOptions options, std::string name)
    : collection_(collection),
      options_(std::move(options)),
      name_(std::move(name)),
      spectrogram_([this](const Spectrum& spectrum) { take(spectrum); }),
      next_search_(options_.live ? kFirstLiveSearch : kWindowFrames) {
  check_options(options_.match);
  window_.reserve(kWindowFrames + kWindowHop);
}

bool Identifier::push(std::span<const float> samples) {
  samples_ += std::ssize(samples);
  if (!sure_) spectrogram_.push(samples);
  return sure_;
}

Answer Identifier::finish() {
  if (const double seconds = static_cast<double>(samples_) / kSampleRate; seconds < kShortestClipSeconds) {
    fail(Error::Kind::input, "{}: too short to use ({:.2f} s; a clip needs {} s)", name_, seconds,
         kShortestClipSeconds);
  }
  if (!sure_) spectrogram_.finish();
  if (!sure_ && frames_ > searched_until_) search();
  for (size_t i = 0; i < log_odds_.size(); ++i) answer_.candidates[i].confidence = confidence(i);
  if (!answer_.candidates.empty() && answer_.candidates.front().confidence >= options_.match.min_confidence) {
    answer_.match = answer_.candidates.front();
  }
  return std::move(answer_);
}

void Identifier::take(const Spectrum& spectrum) {
  if (sure_) return;
  window_.push_back(spectrum);
  frames_of_sound_ += spectrum.silent() ? 0 : 1;
  if (++frames_ < next_search_) return;
  search();
  const auto live_hop =
      std::clamp<int64_t>(static_cast<int64_t>(frames_of_sound_ / 4), kLeastLiveHop, kMostLiveHop);
  next_search_ += options_.live ? live_hop : kWindowHop;
}

void Identifier::search() {
  searched_until_ = frames_;
  window_.erase(window_.begin(), window_.end() - std::min<ptrdiff_t>(std::ssize(window_), kWindowFrames));
  const std::span<const Spectrum> sound = without_silent_ends(window_);
  const auto session = collection_.borrow();
  const Session::Snapshot snapshot(*session);
  if (std::ssize(sound) < to_frames(kShortestClipSeconds)) {
    if (options_.explain && !answer_.explanation)
      answer_.explanation = explain(session->index, window_, {}, {});
    return;
  }
  const auto start = static_cast<double>(frames_ - std::ssize(window_) + (sound.data() - window_.data()));
  const SearchOptions options{options_.top, options_.match.exact_speed, options_.counts_only,
                              options_.left_out};
  Search search(session->index, session->voter, sound, options);
  const std::vector<Candidate> candidates = search.run();
  if (!log_odds_.empty() && (candidates.empty() || candidates.front().log_odds <= log_odds_.front())) return;

  answer_.candidates.clear();
  log_odds_.clear();
  for (const Candidate& candidate : candidates) {
    const Alignment& found = candidate.alignment;
    for (const FileRow& file : session->store.catalogue().files_of(found.song)) {
      if (log_odds_.size() == options_.top) break;
      answer_.candidates.push_back({song_of(session->store, file), to_seconds(found.song_time(-start)), 0,
                                    static_cast<int>(candidate.evidence.keys), found.tempo, found.pitch});
      log_odds_.push_back(candidate.log_odds);
    }
  }
  if (options_.explain) {
    const auto best = candidates.empty() ? std::nullopt : std::optional(candidates.front().alignment);
    answer_.explanation = explain(session->index, sound, search.pairs(), best);
    answer_.explanation->start = to_seconds(start);
  }
  sure_ = !log_odds_.empty() && confidence(0) >= std::max(kEnough, options_.match.min_confidence);
}

/// Each window of sound is another chance for a fluke, which divides the odds. Live searches come more
/// often, but mostly repeat one another.
double Identifier::confidence(size_t candidate) const {
  const double chances = std::max({1.0, frames_of_sound_ / kWindowFrames,
                                   options_.live ? 2 * std::sqrt(to_seconds(frames_of_sound_)) : 0});
  return to_confidence(log_odds_[candidate] - std::log(chances));
}

Answer identify(Collection& collection, AudioReader& clip, const IdentifyOptions& options) {
  Identifier identifier(collection, options, clip.name());
  for (auto samples = clip.read(); !samples.empty() && !identifier.push(samples);) samples = clip.read();
  Answer answer = identifier.finish();
  answer.warning = clip.warning();
  return answer;
}

}  // namespace earmark
