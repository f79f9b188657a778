#pragma once

#include <map>

#include "earmark/types.h"
#include "library/store/ledger.h"
#include "library/upkeep/drives.h"
#include "library/upkeep/reading.h"

namespace earmark {

/// Whether the two have the same titles and ids.
inline bool reads_alike(const FileRow& one, const FileRow& other) {
  return one.title == other.title && one.artist == other.artist && one.details == other.details;
}

/// Puts the files of one run in the catalogue, and tells what each is to it: new, changed, moved or a copy.
class Filer {
 public:
  explicit Filer(Ledger& ledger) : ledger_(ledger) {}

  /// Call it in a write transaction. Nothing if a song was known when the file was read, and has been removed
  /// since. Then roll back, and call `forget`.
  std::optional<Added::Status> store(const Task& task, const Reading& reading);
  void forget() { twins_.clear(); }

 private:
  std::optional<Added::Status> store_part(const Task& task, const Reading::Part& part);
  std::optional<FileRow> absent_twin(SongId song);

  Ledger& ledger_;
  Drives drives_;
  std::map<SongId, std::vector<int64_t>> twins_;  ///< the ids of the files not yet looked for, oldest last
};

}  // namespace earmark
