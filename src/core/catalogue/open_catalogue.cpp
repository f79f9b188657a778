#include "core/catalogue/open_catalogue.h"

#include "core/index/fixed_table.h"

namespace earmark {
namespace {

class CatalogueView final : public Corpus {
 public:
  CatalogueView(const OpenCatalogue& catalogue, Voter& voter)
      : content_(catalogue.content()), worker_{catalogue.tables(), &voter} {}

  [[nodiscard]] const Settings& settings() const override { return content_.settings; }
  [[nodiscard]] double hours() const override { return hours_in(worker_.tables, settings()); }
  Proposals vote(std::span<const QueryBatch> batches) override { return vote_in({&worker_, 1}, batches); }
  std::vector<Proposal> vote_triplets(const TripletQuery& query) override {
    return vote_in({&worker_, 1}, query);
  }

  Peaks peaks(const Excerpt& excerpt) override {
    return entry(excerpt.song).peaks.decode(excerpt.begin, excerpt.end).value();
  }
  std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) override {
    std::vector<Fingerprint> prints;
    for (const Excerpt& excerpt : excerpts) {
      const CatalogueEntry& song = entry(excerpt.song);
      Fingerprint& print = prints.emplace_back(Fingerprint{peaks(excerpt)});
      print.phases = song.peaks.phases_from(excerpt.begin, print.peaks.size(), song.phases);
    }
    return prints;
  }
  std::vector<Song> songs_of(SongId song) override { return entry(song).songs; }

 private:
  [[nodiscard]] const CatalogueEntry& entry(SongId song) const {
    return content_.entries[static_cast<size_t>(song)];
  }

  const CatalogueContent& content_;
  Worker worker_;
};

class CatalogueSource final : public CorpusSource {
 public:
  explicit CatalogueSource(std::shared_ptr<const OpenCatalogue> catalogue)
      : catalogue_(std::move(catalogue)) {}

  std::unique_ptr<Corpus> view(const std::stop_token& /*stop*/) override {
    return std::make_unique<CatalogueView>(*catalogue_, voter_);
  }

 private:
  std::shared_ptr<const OpenCatalogue> catalogue_;
  Voter voter_;
};

}  // namespace

OpenCatalogue::OpenCatalogue(std::string_view bytes, const std::function<void(double)>& on_progress)
    : content_(read_catalogue(bytes)) {
  const size_t songs = content_.entries.size();
  double asked = 0;
  const auto peaks_of = [&](size_t song) {
    if (on_progress) on_progress(++asked / (2 * static_cast<double>(songs)));
    return content_.entries[song].peaks.decode(0, INT32_MAX).value();
  };
  table_ = std::make_unique<FixedTable>(songs, peaks_of, content_.settings);
}

std::shared_ptr<CorpusSource> source_of(std::shared_ptr<const OpenCatalogue> catalogue) {
  return std::make_shared<CatalogueSource>(std::move(catalogue));
}

}  // namespace earmark
