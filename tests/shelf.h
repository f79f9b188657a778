#pragma once

#include "core/search/corpus.h"

namespace earmark {

/// Songs that are only ever verified. Their ids count from 0.
class Shelf final : public Corpus {
 public:
  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] double hours() const override { return 1; }
  Peaks peaks(const Excerpt& excerpt) override { return songs.at(static_cast<size_t>(excerpt.song)).peaks; }
  std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) override {
    std::vector<Fingerprint> prints;
    for (const auto& [song, begin, end] : excerpts)
      prints.push_back(songs.at(static_cast<size_t>(song)).between(begin, end));
    return prints;
  }
  Proposals vote(std::span<const Poll> polls) override { return Proposals(polls.size()); }

  std::vector<Fingerprint> songs;

 private:
  Settings settings_;
};

}  // namespace earmark
