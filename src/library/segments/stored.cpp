#include "library/segments/stored.h"

#include "core/base/fail.h"

namespace earmark {

StoredSettings to_stored(const Settings& settings) {
  return {kFingerprintVersion, settings.density, settings.fan_out};
}

Settings settings_of(Ledger& ledger) {
  const StoredSettings stored = ledger.settings();
  if (stored.fingerprint != kFingerprintVersion) {
    fail(Error::Kind::library, "{} has fingerprint version {}, and this earmark knows {}; upgrade earmark",
         ledger.name(), stored.fingerprint, kFingerprintVersion);
  }
  const Settings settings{static_cast<int>(stored.density), static_cast<int>(stored.fan_out)};
  if (!settings.valid()) fail_damaged(ledger.name(), "its settings are out of range");
  return settings;
}

Peaks decode_stored(Ledger& ledger, SongId song, PeakBlob& blob, Frames begin, Frames end) {
  std::optional<Peaks> peaks = blob.walk_to(begin).decode(begin, end);
  if (!peaks) fail_damaged(ledger.name(), fmt::format("the peaks of song {} make no sense", song));
  return std::move(*peaks);
}

Peaks peaks_of(Ledger& ledger, SongId song) {
  PeakBlob blob(ledger.catalogue().peaks(song));
  return decode_stored(ledger, song, blob, 0, INT32_MAX);
}

Fingerprint fingerprint_of(Ledger& ledger, SongId song) {
  std::optional<Fingerprint> print = with_phases(peaks_of(ledger, song), ledger.catalogue().phases(song));
  if (!print) fail_damaged(ledger.name(), fmt::format("the phases of song {} do not fit its peaks", song));
  return std::move(*print);
}

SongId add_song(Catalogue catalogue, const SongRow& song, const Fingerprint& print) {
  return catalogue.add_song(song, encode_peaks(print.peaks), encode_phases(print.phases));
}

}  // namespace earmark
