#pragma once

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "audio/container.h"
#include "audio/decoder.h"
#include "audio/mono_stream.h"
#include "earmark/error.h"

namespace earmark {

/// Reads any sound file as one channel at one rate, in constant memory. The content picks the decoder;
/// when that one refuses the file or gives up, the next carries on from the same moment.
class AudioReader {
 public:
  /// Throws, here or from `read`, if the source holds no sound or more than `most_seconds` of it.
  AudioReader(std::unique_ptr<ByteSource> source, int rate,
              double most_seconds = std::numeric_limits<double>::infinity());

  /// The next samples, valid until the next call. None at the end.
  std::span<const float> read();
  std::vector<float> read_all();

  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const std::string& name() const { return source_->name(); }
  /// How much has been decoded.
  [[nodiscard]] double seconds() const { return seconds_; }
  /// Empty, unless the end was reached and some of the sound was missing.
  [[nodiscard]] std::string warning() const;

 private:
  enum class Library { sndfile, mpg123, ffmpeg };

  void plan();
  std::unique_ptr<Decoder> open(Library library);
  bool open_next();
  Block next_block();
  [[noreturn]] void refuse() const;
  [[noreturn]] void refuse_length() const;

  std::unique_ptr<ByteSource> source_;
  double most_seconds_;
  MonoStream mono_;
  Container container_;
  std::vector<Library> untried_;
  std::unique_ptr<Decoder> decoder_;
  std::optional<Error> refusal_;
  Header header_;
  double seconds_ = 0;
  double seconds_to_skip_ = 0;
  bool damaged_ = false;
  bool ended_ = false;
};

}  // namespace earmark
