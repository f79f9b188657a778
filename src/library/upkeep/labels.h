#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <string>

#include "earmark/upkeep.h"
#include "library/store/ledger.h"

namespace earmark {

/// What an owner's catalogue says of a file: title, artist, album, ISRC, MusicBrainz id and reference.
/// An empty one leaves the tag.
using Labels = std::array<std::string, 6>;

struct Listing {
  /// By library path. Its file need not exist.
  std::map<std::string, Labels> files;
  std::string warning;
};

/// Reads a catalogue, whose paths count from its own folder.
Listing read_listing(const std::filesystem::path& csv);

/// Sets those fields, and pins them. The tracks of one file keep their own titles and recording ids.
void apply_labels(const Labels& labels, FileRow& file);

Labels pinned_labels(FileRow file);

/// Throws if one is too long, or is not UTF-8.
Labels labels_of(const SongDetails& details);

/// As Library::edit.
std::optional<Song> edit_song(Ledger& ledger, int64_t id, const SongDetails& details);

}  // namespace earmark
