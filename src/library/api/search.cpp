// Naming clips, following streams and comparing recordings.

#include "core/live/sessions.h"
#include "library/api/state.h"
#include "library/compare/repeats.h"
#include "library/compare/stretches.h"
#include "library/recognise/whole_scan.h"

namespace earmark {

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
  return search_samples(state_->searcher(), samples, format, options, control.stop);
}

Listener Library::listen(SampleFormat format, const IdentifyOptions& options) const {
  return listener_of(state_->searcher(), format, options);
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
  return stream_of(state_->searcher(), format, options, std::move(on_passage));
}

Comparison compare(const Audio& a, const Audio& b, const MatchOptions& options, const Control& control) {
  return find_shared_stretches(a, b, options, control);
}

Repeats find_repeats(std::span<const std::filesystem::path> paths, const RepeatOptions& options,
                     const Control& control) {
  return repeats_in(paths, options, control);
}

}  // namespace earmark
