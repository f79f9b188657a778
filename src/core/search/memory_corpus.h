#pragma once

#include "core/index/memory_table.h"
#include "core/search/corpus.h"

namespace earmark {

/// Songs that are held in memory. Their ids count from 0.
class MemoryCorpus : public Corpus {
 public:
  MemoryCorpus() { tables_.push_back(std::make_unique<MemoryTable>()); }

  SongId add(Fingerprint print, Song song = {}) {
    const SongId id = std::ssize(songs_);
    static_cast<MemoryTable&>(*tables_.front()).add(id, print.peaks, settings_);
    songs_.emplace_back(std::make_shared<Fingerprint>(std::move(print)), std::move(song));
    return id;
  }

  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] double hours() const override { return hours_in(tables_, settings_); }
  Proposals vote(std::span<const QueryBatch> batches) override {
    return vote_in(std::array{Worker{tables_, &voter_}}, batches);
  }
  std::vector<Proposal> vote_triplets(const TripletQuery& query) override {
    return vote_in(std::array{Worker{tables_, &voter_}}, query);
  }
  Peaks peaks(const Excerpt& excerpt) override {
    const std::span<const Peak> some = between(print_of(excerpt.song)->peaks, excerpt.begin, excerpt.end);
    return {some.begin(), some.end()};
  }
  std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) override {
    std::vector<Fingerprint> prints;
    for (const auto& [song, begin, end] : excerpts) prints.push_back(print_of(song)->between(begin, end));
    return prints;
  }
  std::vector<Song> songs_of(SongId song) override { return {songs_.at(static_cast<size_t>(song)).second}; }
  std::shared_ptr<const Peaks> whole(SongId song) override {
    return {print_of(song), &print_of(song)->peaks};
  }

 protected:
  [[nodiscard]] virtual const std::shared_ptr<const Fingerprint>& print_of(SongId song) const {
    return songs_.at(static_cast<size_t>(song)).first;
  }

 private:
  Settings settings_;
  std::vector<std::pair<std::shared_ptr<const Fingerprint>, Song>> songs_;
  std::vector<std::unique_ptr<Chains>> tables_;
  Voter voter_;
};

}  // namespace earmark
