#pragma once

#include "app/server/upload.h"
#include "earmark/earmark.h"

namespace earmark {

/// Changes a library for the server. When a call returns, the next search sees what it did.
class SongDesk {
 public:
  /// With a `folder` for uploads, that and the library are made if they are missing.
  SongDesk(const std::filesystem::path& library, const std::filesystem::path& folder,
           const std::stop_token& stop);

  [[nodiscard]] bool takes_uploads() const { return !folder_.empty(); }

  /// The file gets a random name. Returns its song, or its first track. If it throws, nothing is left of it.
  Song add(const Upload& upload, const SongDetails& details);
  std::optional<Song> edit(int64_t id, const SongDetails& details);
  /// A file that was uploaded goes with its last song. Returns whether there was such a song.
  bool remove(int64_t id);

 private:
  [[nodiscard]] std::filesystem::path keep(const Upload& upload) const;
  void await_the_nodes() const;

  std::filesystem::path location_;
  std::filesystem::path folder_;
  Library library_;
};

}  // namespace earmark
