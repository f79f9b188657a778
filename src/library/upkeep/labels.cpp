#include "library/upkeep/labels.h"

#include "core/base/fail.h"
#include "library/audio/tags.h"
#include "library/support/text.h"
#include "library/table/table.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

/// In the order of Labels, and of the bits of `pinned`.
std::array<std::string*, 6> labelled_fields(FileRow& file) {
  Details& more = file.details ? *file.details : file.details.emplace();
  return {&file.title, &file.artist, &more.album, &more.isrc, &more.musicbrainz_id, &more.reference};
}

/// In the same order.
constexpr std::array kDetails{&SongDetails::title, &SongDetails::artist,         &SongDetails::album,
                              &SongDetails::isrc,  &SongDetails::musicbrainz_id, &SongDetails::reference};

}  // namespace

Listing read_listing(const std::filesystem::path& csv) {
  Table table(table_bytes(csv), csv,
              {"path", "title", "artist", "album", "isrc", "musicbrainz_id", "reference"}, 1);
  Listing listing;
  while (table.next()) {
    if (table.bytes(0).empty()) table.refuse("no path is named");
    const std::filesystem::path path =
        existing_spelling(csv.parent_path(), table.bytes(0), table.encodings());
    if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
      table.refuse(fmt::format("{} is a folder; a row names one file", path.string()));
    Labels labels;
    for (size_t i = 0; i < labels.size(); ++i) labels[i] = tidy(table.text(i + 1));
    if (listing.files.try_emplace(library_path(path), labels).first->second != labels)
      table.refuse(fmt::format("{} has an earlier row that says otherwise", path.string()));
  }
  if (listing.files.empty())
    fail(Error::Kind::input, "{}: no files are listed under the header", csv.string());
  listing.warning = table.warning();
  return listing;
}

void apply_labels(const Labels& labels, FileRow& file) {
  const auto fields = labelled_fields(file);
  for (size_t i = 0; i < labels.size(); ++i) {
    const bool tracks_own = fields[i] == &file.title || fields[i] == &file.details->isrc ||
                            fields[i] == &file.details->musicbrainz_id;
    if (labels[i].empty() || (file.is_track() && tracks_own)) continue;
    *fields[i] = labels[i];
    file.details->pinned |= int64_t{1} << i;
  }
}

Labels pinned_labels(FileRow file) {
  const auto fields = labelled_fields(file);
  Labels labels;
  for (size_t i = 0; i < labels.size(); ++i) {
    if ((file.details->pinned >> i & 1) != 0) labels[i] = *fields[i];
  }
  return labels;
}

Labels labels_of(const SongDetails& details) {
  Labels labels;
  for (size_t i = 0; i < labels.size(); ++i) {
    const std::string text = (details.*kDetails[i]).value_or("");
    if (text.size() > SongDetails::kLongest || !is_utf8(text))
      fail(Error::Kind::input, "a song's details must be UTF-8, and each of at most {} bytes",
           SongDetails::kLongest);
    labels[i] = tidy(text);
  }
  return labels;
}

std::optional<Song> edit_song(Ledger& ledger, int64_t id, const SongDetails& details) {
  const Labels labels = labels_of(details);
  if (details.title && labels.front().empty()) fail(Error::Kind::input, "a song's title cannot be empty");
  Transaction transaction = ledger.write();
  std::optional<FileRow> file = ledger.catalogue().file(id);
  if (!file) return std::nullopt;
  const auto fields = labelled_fields(*file);
  for (size_t i = 0; i < labels.size(); ++i) {
    if (!(details.*kDetails[i])) continue;
    *fields[i] = labels[i];
    file->details->pinned |= int64_t{1} << i;
  }
  ledger.catalogue().put_file(*file);
  Song song = song_of(ledger, *file);
  transaction.commit();
  return song;
}

}  // namespace earmark
