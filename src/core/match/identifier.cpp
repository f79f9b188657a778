#include "core/match/identifier.h"

#include "core/base/fail.h"
#include "core/fingerprint/likeness.h"
#include "core/match/matches.h"

namespace earmark {

Identifier::Identifier(CorpusSource& source, Inquiry options, std::string name, double expected_seconds)
    : source_(source),
      options_(std::move(options)),
      name_(std::move(name)),
      window_(
          {kWindowFrames}, [this](const Spectrum& spectrum) { take(spectrum); }, expected_seconds),
      next_search_(options_.live ? kFirstLiveSearch : kWindowFrames) {
  check_options(options_.match);
  if (options_.top < 1 || options_.top > kMostCandidates)
    fail(Error::Kind::input, "{} candidates are not between 1 and {}", options_.top, kMostCandidates);
  if (options_.near && !std::isfinite(*options_.near))
    fail(Error::Kind::input, "{} is no time to be near", *options_.near);
}

bool Identifier::push(std::span<const float> samples) {
  samples_ += std::ssize(samples);
  if (!sure_) window_.push(samples);
  return sure_;
}

Answer Identifier::finish() {
  if (const double seconds = static_cast<double>(samples_) / kSampleRate; seconds < kShortestClipSeconds) {
    fail(Error::Kind::input, "{}: too short to use ({:.2f} s; a clip needs {} s)", name_, seconds,
         kShortestClipSeconds);
  }
  if (!sure_) window_.finish();
  if (!sure_ && window_.now() > searched_until_) search();
  Answer answer;
  size_t tied_files = 0;
  for (size_t i = 0; i < entries_.size(); ++i) {
    for (const Song& song : entries_[i].files) answer.candidates.push_back(match_of(entries_[i], song));
    if (i < tied_) tied_files = answer.candidates.size();
  }
  put_playable_first(source_, std::span(answer.candidates).first(tied_files));
  if (tied_files > 0 && answer.candidates.front().confidence >= options_.match.min_confidence)
    answer.match = first_of(std::span(answer.candidates).first(tied_files));
  else if (tied_files > 0)
    answer.doubt = sounds_alike_ ? Answer::Doubt::sound_alike : Answer::Doubt::chance;
  if (!missing_.empty() && !answer.match)
    fail(Error::Kind::unavailable, "{}: {}, and the rest of the library has no match", name_, missing_);
  answer.candidates.resize(std::min(answer.candidates.size(), options_.top));
  answer.explanation = std::move(explanation_);
  return answer;
}

Match Identifier::match_of(const Entry& entry, const Song& song) const {
  const Alignment& found = entry.alignment;
  std::vector<double> offsets{to_seconds(found.offset)};
  for (const double lag : entry.lags) offsets.push_back(to_seconds(found.offset + lag));
  if (const std::optional<double> near = options_.near)
    std::ranges::iter_swap(offsets.begin(), std::ranges::min_element(offsets, {}, [&](double each) {
                             return std::abs(each - *near);
                           }));
  std::sort(offsets.begin() + 1, offsets.end());
  return {
      song,
      offsets.front(),
      confidence(entry.log_odds),
      entry.keys,
      found.tempo,
      found.pitch,
      {},
      !missing_.empty(),
      to_seconds(static_cast<double>(entry.heard.begin)),
      std::min(to_seconds(static_cast<double>(entry.heard.end)), static_cast<double>(samples_) / kSampleRate),
      {offsets.begin() + 1, offsets.end()}};
}

void Identifier::take(const Spectrum& spectrum) {
  if (sure_) return;
  frames_of_sound_ += spectrum.silent() || decided_ ? 0 : 1;
  if (window_.now() < next_search_) return;
  search();
  const auto live_hop =
      std::clamp<int64_t>(static_cast<int64_t>(frames_of_sound_ / 4), kLeastLiveHop, kMostLiveHop);
  next_search_ += options_.live ? live_hop : kWindowHop;
}

void Identifier::search() {
  searched_until_ = window_.now();
  const StreamTime first = std::max<StreamTime>(window_.now() - kWindowFrames, 0);
  const Sound whole = window_.between(first, window_.now());
  const Sound sound = whole.without_silent_ends();
  const std::unique_ptr<Corpus> view = source_.view(options_.stop);
  if (sound.frames() < to_frames(kShortestClipSeconds)) {
    if (options_.explain && !explanation_) explanation_ = explain(*view, 0, whole.spectra, {}, {});
    sure_ = decided_;
    return;
  }
  const StreamTime begin = first + (sound.spectra.data() - whole.spectra.data());
  const auto start = static_cast<double>(begin);
  const SearchOptions options{options_.top, most_change(options_.match), options_.counts_only,
                              options_.left_out,
                              std::max(kSure, to_log_odds(options_.match.min_confidence) + log_chances())};
  Matcher matcher(*view, sound, options);
  const Verdict verdict = matcher.run();
  if (weigh(verdict)) {
    entries_.clear();
    tied_ = verdict.tied;
    sounds_alike_ = verdict.tied > 0 && verdict.candidates.front().sounds_alike;
    for (const Candidate& candidate : verdict.candidates) {
      const Alignment& found = candidate.alignment;
      Placement place = matcher.place_of(verdict.effort, candidate);
      entries_.push_back({found.advanced(-start),
                          candidate.log_odds,
                          matcher.count_keys(found),
                          view->songs_of(found.song),
                          {begin + place.begin, begin + place.end},
                          std::move(place.lags)});
    }
    if (options_.explain) {
      const auto best = entries_.empty() ? std::nullopt : std::optional(verdict.candidates.front().alignment);
      explanation_ = explain(*view, start, sound.spectra, matcher.landmarks(), best);
    }
  } else if (verdict.log_odds() >= 0) {
    for (const Candidate& leader : verdict.leaders()) {
      for (Entry& entry : std::span(entries_).first(tied_)) {
        if (entry.alignment.song == leader.alignment.song)
          extend(entry, leader.alignment, matcher.place_of(verdict.effort, leader), begin);
      }
    }
  }
  decided_ = !entries_.empty() &&
             confidence(entries_.front().log_odds) >= std::max(kEnough, options_.match.min_confidence) &&
             !may_yet_be_told_apart(*view);
  sure_ = decided_ && !(options_.all_there && entries_.front().heard.end >= window_.now() - kGoesOnFrames);
  if (missing_.empty()) missing_ = view->missing();
}

/// The song is heard on in a window from the frame `start`. Of its offsets, those stay that fit there too.
void Identifier::extend(Entry& entry, const Alignment& found, const Placement& place, StreamTime start) {
  entry.heard = hull(entry.heard, {start + place.begin, start + place.end});
  const double middle = (place.begin + place.end) / 2.0;
  const double ahead =
      found.song_time(middle) - entry.alignment.song_time(static_cast<double>(start) + middle);
  std::vector<double> lags = entry.lags;
  lags.insert(lags.begin(), 0);
  std::erase_if(lags, [&](double lag) {
    const auto is_it = [&](double other) { return std::abs(ahead + other - lag) < kSamePlace; };
    return !is_it(0) && std::ranges::none_of(place.lags, is_it);
  });
  if (lags.empty()) return;  // it has jumped
  entry.alignment.offset += lags.front();
  entry.lags.clear();
  for (const double lag : std::span(lags).subspan(1)) entry.lags.push_back(lag - lags.front());
}

/// Returns whether the verdict is a better answer than the one so far. If instead it believes in some of the
/// tied songs, it adds to their odds and rules out the others.
bool Identifier::weigh(const Verdict& verdict) {
  if (entries_.empty()) return true;
  const auto tied = std::span(entries_).first(tied_);
  const auto leads = [&](const Entry& entry) {
    return std::ranges::any_of(verdict.leaders(), [&](const Candidate& each) {
      return each.alignment.song == entry.alignment.song;
    });
  };
  if (std::min(verdict.log_odds(), tied.front().log_odds) < 0 || std::ranges::none_of(tied, leads))
    return verdict.log_odds() > tied.front().log_odds && confidence(tied.front().log_odds) < kEnough;
  const double odds = std::max(verdict.log_odds(), tied.front().log_odds);
  tied_ = static_cast<size_t>(std::stable_partition(tied.begin(), tied.end(), leads) - tied.begin());
  for (size_t i = 0; i < entries_.size(); ++i)
    entries_[i].log_odds = i < tied_ ? odds : std::min(entries_[i].log_odds, -odds);
  return false;
}

/// Whether the tied songs differ anywhere after what has been heard.
bool Identifier::may_yet_be_told_apart(Corpus& corpus) const {
  if (tied_ < 2) return false;
  const auto now = static_cast<double>(window_.now());
  const auto rest_of = [&](const Alignment& found) {
    return corpus.peaks({found.song, static_cast<Frames>(found.song_time(now)) - kLikenessBlock});
  };
  const Alignment& best = entries_.front().alignment;
  const Peaks one = rest_of(best);
  return std::ranges::any_of(std::span(entries_).subspan(1, tied_ - 1), [&](const Entry& entry) {
    const Peaks other = rest_of(entry.alignment);
    const auto lag = static_cast<Frames>(std::lround(entry.alignment.song_time(now) - best.song_time(now)));
    const Frames end =
        std::max(one.empty() ? 0 : one.back().time, other.empty() ? 0 : other.back().time - lag);
    for (auto time = static_cast<Frames>(best.song_time(now)); time < end; time += kLikenessBlock) {
      if (differ_at(one, other, time, lag)) return true;
    }
    return false;
  });
}

/// Each window of sound is another chance for a fluke, which divides the odds. Live searches come more
/// often, but mostly repeat one another.
double Identifier::log_chances() const {
  const double chances = std::max({1.0, frames_of_sound_ / kWindowFrames,
                                   options_.live ? 2 * std::sqrt(to_seconds(frames_of_sound_)) : 0});
  return std::log(chances);
}

double Identifier::confidence(double log_odds) const { return to_confidence(log_odds - log_chances()); }

}  // namespace earmark
