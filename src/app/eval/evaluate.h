#pragma once

#include "app/eval/trial.h"

namespace earmark {

/// Identifies the clips that a manifest lists, and marks the answers. `as_strangers` asks each song's clip
/// again with that song left out.
std::vector<Trial> evaluate_manifest(const std::filesystem::path& library,
                                     const std::filesystem::path& manifest, bool as_strangers,
                                     const EvaluateOptions& options);

struct SelfTest {
  size_t clips = 50;  ///< for each condition
  uint64_t seed = 1;
  std::filesystem::path noise;  ///< empty for pink noise
};

/// Cuts clips from the library's own songs, damages them, and marks the answers. Each clip is asked again
/// with its song left out, as a stranger.
std::vector<Trial> evaluate_on_itself(const std::filesystem::path& library, const SelfTest& test,
                                      const EvaluateOptions& options);

}  // namespace earmark
