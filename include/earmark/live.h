#pragma once

// Sound that arrives a little at a time.

#include <memory>
#include <span>
#include <vector>

#include "earmark/answers.h"
#include "earmark/error.h"

namespace earmark {

/// Finds the plays in a stream of any length, in constant memory. Made by `Library::follow`.
/// One thread at a time may use it. It may outlive its Library.
class EARMARK_API Stream {
 public:
  struct State;
  explicit Stream(std::unique_ptr<State> state);
  Stream(Stream&&) noexcept;
  Stream& operator=(Stream&&) noexcept;
  ~Stream();

  /// Takes the next whole frames of sound, and returns the plays that have ended.
  std::vector<Play> push(std::span<const float> samples);
  /// The plays under way, as far as they have been heard. Any of them may yet be revised or dropped.
  [[nodiscard]] std::vector<Play> playing() const;
  /// Whether the latest search lacked a shard of a cluster, so that it may have missed a play.
  [[nodiscard]] bool partial() const;
  /// Ends the stream, and returns the remaining plays. Nothing may be pushed afterwards.
  std::vector<Play> finish();

 private:
  std::unique_ptr<State> state_;
};

/// Names one song in sound that arrives as it is played, as early as it can. Made by `Library::listen`.
/// One thread at a time may use it. It may outlive its Library.
class EARMARK_API Listener {
 public:
  struct State;
  explicit Listener(std::unique_ptr<State> state);
  Listener(Listener&&) noexcept;
  Listener& operator=(Listener&&) noexcept;
  ~Listener();

  /// Takes the next whole frames of sound. Returns true once more would not change the answer.
  bool push(std::span<const float> samples);
  /// Nothing may be pushed afterwards.
  Answer finish();

 private:
  std::unique_ptr<State> state_;
};

}  // namespace earmark
