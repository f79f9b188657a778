#pragma once

#include "core/catalogue/format.h"
#include "core/search/corpus.h"

namespace earmark {

/// A catalogue in memory, with its index. It never changes, so any number of threads may search it.
class OpenCatalogue {
 public:
  /// Making the index takes nearly all the time. `on_progress` is told the share that is done.
  explicit OpenCatalogue(std::string_view bytes, const std::function<void(double)>& on_progress = {});

  [[nodiscard]] const CatalogueContent& content() const { return content_; }
  [[nodiscard]] std::span<const std::unique_ptr<Chains>> tables() const { return {&table_, 1}; }

 private:
  CatalogueContent content_;
  std::unique_ptr<Chains> table_;
};

/// For one thread. It keeps the catalogue alive.
std::shared_ptr<CorpusSource> source_of(std::shared_ptr<const OpenCatalogue> catalogue);

}  // namespace earmark
