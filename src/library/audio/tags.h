#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <string>

#include "library/audio/raw_tags.h"

namespace earmark {

/// All in UTF-8.
struct Tags {
  std::string title;
  std::string artist;
  std::string album = {};
  std::string isrc = {};
  std::string musicbrainz_id = {};
  std::string cue_sheet = {};
  bool from_name = false;    ///< the file has no title tag
  std::string warning = {};  ///< that a code page was guessed
};

/// The warning for text of the file `name` whose code page was guessed. `example` is a part of the result.
std::string encoding_warning(const std::string& name, const std::string& doubt, const std::string& example);

/// Text as a library keeps it: trimmed, valid, and not too long.
std::string tidy(std::string_view text);

/// Reads the tags of many files. It is thread-safe.
class TagReader {
 public:
  /// `encoding` is that of text that is not in Unicode. If it is empty, it is guessed from the file's folder,
  /// since one title is too short to tell.
  explicit TagReader(std::string encoding = "") : encoding_(std::move(encoding)) {}

  /// They come from the file's tags, else from what its decoder found, else from a name such as
  /// "03 - Artist - Title.mp3".
  Tags read(const std::filesystem::path& path, const RawTags& from_decoder);

 private:
  std::string encoding_of_folder(const std::filesystem::path& folder);

  std::string encoding_;
  std::mutex mutex_;
  std::map<std::filesystem::path, std::string> folders_;
};

/// The bytes of the picture in a file's tags, else of a cover beside it. Empty if there is neither.
std::string read_cover(const std::filesystem::path& path);

}  // namespace earmark
