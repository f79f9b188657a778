#pragma once

// What the store holds as numbers and bytes, in the fingerprint's own types.

#include "fingerprint/peak.h"
#include "fingerprint/settings.h"
#include "store/store.h"

namespace earmark {

StoredSettings to_stored(const Settings& settings);

/// Throws if the library was fingerprinted in a way that this version does not know.
Settings settings_of(Store& store);

/// Throws if the song's peaks are missing or damaged.
Peaks peaks_of(Store& store, SongId song);

}  // namespace earmark
