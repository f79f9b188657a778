#pragma once

// What the store holds as numbers and bytes, in the fingerprint's own types.

#include "core/fingerprint/peak_blob.h"
#include "core/fingerprint/phases.h"
#include "core/fingerprint/settings.h"
#include "library/store/store.h"

namespace earmark {

StoredSettings to_stored(const Settings& settings);

/// Throws if the library was fingerprinted in a way that this version does not know.
Settings settings_of(Ledger& ledger);

/// These throw if the song's peaks are missing or damaged.
Peaks decode_stored(Ledger& ledger, SongId song, PeakBlob& blob, Frames begin, Frames end);
Peaks peaks_of(Ledger& ledger, SongId song);
/// It throws too if the song's phases are damaged.
Fingerprint fingerprint_of(Ledger& ledger, SongId song);

/// See Catalogue::add_song.
SongId add_song(Catalogue catalogue, const SongRow& song, const Fingerprint& print);

}  // namespace earmark
