#pragma once

// A caller's own samples, at any rate, searched among the songs of `source`.

#include "core/follow/timeline.h"
#include "core/search/corpus.h"
#include "earmark/live.h"

namespace earmark {

Answer search_samples(std::shared_ptr<CorpusSource> source, std::span<const float> samples,
                      SampleFormat format, const IdentifyOptions& options, const std::stop_token& stop = {});

Listener listener_of(std::shared_ptr<CorpusSource> source, SampleFormat format,
                     const IdentifyOptions& options);

Stream stream_of(std::shared_ptr<CorpusSource> source, SampleFormat format, const MatchOptions& options,
                 Timeline::Report on_passage = {});

}  // namespace earmark
