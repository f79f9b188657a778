#pragma once

// Turning one file into rows, which any thread may do.

#include <functional>

#include "core/fingerprint/phases.h"
#include "earmark/control.h"
#include "library/audio/tags.h"
#include "library/store/file_mark.h"
#include "library/upkeep/labels.h"
#include "library/upkeep/sheets.h"

namespace earmark {

/// A file to visit.
struct Task {
  std::string path;
  std::string root;
  std::string error = {};
  FileMark mark = {};
  std::string drive = {};
  int audio_track = 0;
  bool unchanged = false;
  std::string digest = {};  ///< of its bytes, if that is known already
  std::shared_ptr<const FileCues> sheet = {};
  std::shared_ptr<const Labels> labels = {};
};

/// A file that has been read, and waits to be stored.
struct Reading {
  /// The whole file, or one track of its cue sheet.
  struct Part {
    FileRow file;
    SongRow song;
    std::optional<Fingerprint> print = {};  ///< nothing if the library has this sound already
  };

  std::vector<Part> parts;
  std::string warning;
};

struct ReadOptions {
  int density = 0;
  bool decode = true;  ///< or else every song is empty
  /// Spares the decoding of sound that the library has, with its phases.
  std::function<bool(const std::string& digest)> is_known;
  Control control;
};

constexpr size_t kDigestBytes = 32;

/// All of the result comes from one state of the file. Throws if that keeps changing.
Reading read_file(Task task, TagReader& tag_reader, const ReadOptions& options);

}  // namespace earmark
