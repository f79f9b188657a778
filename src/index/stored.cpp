#include "index/stored.h"

#include "fingerprint/peak_blob.h"
#include "support/fail.h"

namespace earmark {

StoredSettings to_stored(const Settings& settings) {
  return {kFingerprintVersion, settings.density, settings.fan_out};
}

Settings settings_of(Store& store) {
  const StoredSettings stored = store.settings();
  if (stored.fingerprint != kFingerprintVersion) {
    fail(Error::Kind::library, "{} has fingerprint version {}, and this earmark knows {}; upgrade earmark",
         store.path(), stored.fingerprint, kFingerprintVersion);
  }
  const Settings settings{static_cast<int>(stored.density), static_cast<int>(stored.fan_out)};
  if (!settings.valid()) fail_damaged(store.path(), "its settings are out of range");
  return settings;
}

Peaks peaks_of(Store& store, SongId song) {
  std::optional<Peaks> peaks;
  store.catalogue().with_peaks(song, [&](std::string_view bytes) { peaks = decode_peaks(bytes); });
  if (!peaks) fail_damaged(store.path(), fmt::format("the peaks of song {} are missing or make no sense", song));
  return std::move(*peaks);
}

}  // namespace earmark
