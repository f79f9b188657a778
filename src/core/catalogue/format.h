#pragma once

// An exported catalogue. docs/file-format.md draws its bytes.

#include <string>
#include <string_view>
#include <vector>

#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/settings.h"

namespace earmark {

constexpr std::string_view kCatalogueMagic = "EARMARKC";

/// One sound, and the songs that are copies of it.
struct CatalogueEntry {
  std::vector<Song> songs;  ///< one at least. They have no path, and no track.
  PeakBlob peaks;
  std::string phases;  ///< of each peak, or none
};

struct CatalogueContent {
  Settings settings;
  std::vector<CatalogueEntry> entries;
};

/// Throws if sounds that last so many seconds are too much for one catalogue.
void check_catalogue_size(std::span<const double> durations);

class CatalogueWriter {
 public:
  explicit CatalogueWriter(const Settings& settings);

  void add(std::span<const Song> songs, const Fingerprint& print);
  std::string finish() &&;

 private:
  std::string bytes_;
};

/// What the compact form keeps of a song.
Fingerprint compacted(Fingerprint print);

/// Takes any bytes. Throws an Error of the kind `damage` unless they are a whole catalogue, or of the kind
/// `library` if a later version made it.
CatalogueContent read_catalogue(std::string_view bytes);

}  // namespace earmark
