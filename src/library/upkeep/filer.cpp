#include "library/upkeep/filer.h"

#include <algorithm>

#include "library/segments/stored.h"
#include "library/upkeep/presence.h"

namespace earmark {

using Status = Added::Status;

/// Another file of the same sound that is no longer at its path. Each is looked for once in a run, or else a
/// song's many copies would take time by the square of their number.
std::optional<FileRow> Filer::absent_twin(SongId song) {
  Catalogue catalogue = ledger_.catalogue();
  const auto [entry, is_new] = twins_.try_emplace(song);
  std::vector<int64_t>& ids = entry->second;
  if (is_new) {
    for (const FileRow& twin : catalogue.files_of(song)) ids.push_back(twin.id);
    std::ranges::reverse(ids);
  }
  while (!ids.empty()) {
    std::optional<FileRow> twin = catalogue.file(ids.back());
    ids.pop_back();
    if (!twin || twin->song != song) continue;
    const Presence presence = presence_of(*twin, drives_);
    if (presence != Presence::present && presence != Presence::drive_away) return twin;
  }
  return std::nullopt;
}

std::optional<Status> Filer::store_part(const Task& task, const Reading::Part& part) {
  Catalogue catalogue = ledger_.catalogue();
  FileRow file = part.file;
  const std::optional<SongId> known = catalogue.song_with_digest(part.song.digest);
  if (!known && !part.print) return std::nullopt;
  file.song = known ? *known : add_song(catalogue, part.song, *part.print);
  if (known && part.print && catalogue.lacks_phases(*known))
    catalogue.add_phases(*known, encode_phases(part.print->phases_at(peaks_of(ledger_, *known))));
  std::optional<FileRow> before = catalogue.file_at(file.path);
  if (!before && known) before = absent_twin(file.song);
  if (before) {
    file.id = before->id;
    apply_labels(pinned_labels(*before), file);
  }
  if (task.labels) apply_labels(*task.labels, file);
  catalogue.put_file(file);
  if (!before) return known ? Status::copy : Status::added;
  if (before->path != file.path) return Status::moved;
  const bool relabelled = (before->details || task.labels) && !reads_alike(*before, file);
  return before->song == file.song && !relabelled ? Status::unchanged : Status::updated;
}

std::optional<Status> Filer::store(const Task& task, const Reading& reading) {
  Catalogue catalogue = ledger_.catalogue();
  const std::vector<FileRow> before = catalogue.files_under(task.path);
  std::optional<Status> all;
  for (const Reading::Part& part : reading.parts) {
    const std::optional<Status> status = store_part(task, part);
    if (!status) return std::nullopt;
    all = all.value_or(*status) == status ? status : Status::added;
  }
  if (!before.empty() && all != Status::unchanged) all = Status::updated;
  for (const FileRow& old : before) {
    const auto is_old = [&](const Reading::Part& part) { return part.file.path == old.path; };
    // Its id may have gone to a part, as a twin's does.
    const std::optional<FileRow> left =
        std::ranges::any_of(reading.parts, is_old) ? std::nullopt : catalogue.file_at(old.path);
    if (!left) continue;
    catalogue.remove_file(*left);
    all = Status::updated;
  }
  return all;
}

}  // namespace earmark
