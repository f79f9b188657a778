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

Peaks decode_stored(const Store& store, SongId song, std::string_view blob, Frames begin, Frames end) {
  std::optional<Peaks> peaks = decode_peaks(blob, begin, end);
  if (!peaks) fail_damaged(store.path(), fmt::format("the peaks of song {} make no sense", song));
  return std::move(*peaks);
}

Peaks peaks_of(Store& store, SongId song) {
  return decode_stored(store, song, store.catalogue().peaks(song), 0, INT32_MAX);
}

}  // namespace earmark
