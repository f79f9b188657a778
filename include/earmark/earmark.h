#pragma once

// earmark names the song in a few seconds of sound. Failures are thrown as earmark::Error.

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "earmark/error.h"
#include "earmark/types.h"

namespace earmark {

/// Such as "1.0.0".
EARMARK_API std::string_view version() noexcept;

/// Finds the plays in a stream of any length, in constant memory. Made by `Library::follow`.
/// One thread at a time may use it. It may outlive its Library.
class EARMARK_API Stream {
 public:
  Stream(Stream&&) noexcept;
  Stream& operator=(Stream&&) noexcept;
  ~Stream();

  /// Takes the next whole frames of sound, and returns the plays that have ended.
  std::vector<Play> push(std::span<const float> samples);
  /// Ends the stream, and returns the remaining plays. Nothing may be pushed afterwards.
  std::vector<Play> finish();

 private:
  friend class Library;
  struct State;
  explicit Stream(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

/// A library file. Any number of threads may call its methods at once, and other processes may use the
/// file meanwhile. Copies refer to the same library.
class EARMARK_API Library {
 public:
  /// Opens a library for searching only. It must exist.
  static Library open(const std::filesystem::path& file);
  /// Opens a library for searching and changing, and makes it if it does not exist.
  static Library open_or_create(const std::filesystem::path& file);

  /// Adds a sound file, or all those in a folder to any depth, on all cores. A file that cannot be used
  /// is reported in the result and the rest are done.
  std::vector<Added> add(const std::filesystem::path& path);
  /// Forgets a file, or all those in a folder, whether or not they still exist. Returns the songs removed.
  std::vector<Song> remove(const std::filesystem::path& path);
  /// In order of path.
  [[nodiscard]] std::vector<Song> songs() const;

  /// The song in a sound file; nothing if it is none of the library's.
  [[nodiscard]] std::optional<Match> identify(const std::filesystem::path& clip,
                                              const MatchOptions& options = {}) const;
  /// The same for samples in memory.
  [[nodiscard]] std::optional<Match> identify(std::span<const float> samples, SampleFormat format,
                                              const MatchOptions& options = {}) const;

  [[nodiscard]] Stream follow(SampleFormat format, const MatchOptions& options = {}) const;

 private:
  struct State;
  explicit Library(std::shared_ptr<State> state);
  std::shared_ptr<State> state_;
};

}  // namespace earmark
