#pragma once

#include <limits>
#include <memory>
#include <span>
#include <vector>

#include "core/resample/mono_stream.h"
#include "earmark/audio.h"
#include "earmark/control.h"
#include "earmark/error.h"
#include "library/audio/container.h"
#include "library/audio/ffmpeg.h"

namespace earmark {

/// Reads any sound as one channel at one rate, in constant memory. The content picks the decoder;
/// when that one refuses the file or gives up, the next carries on from the same moment.
class AudioReader {
 public:
  /// Throws, here or from `read`, if there is no sound, or more than the most. See DecodeOptions for
  /// `fill_gaps`.
  AudioReader(const Audio& audio, int rate, const Control& control = {}, bool fill_gaps = true);

  /// The next samples, valid until the next call. None at the end.
  std::span<const float> read();
  std::vector<float> read_all();

  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// How much has been decoded.
  [[nodiscard]] double seconds() const { return seconds_; }
  /// Empty, unless there were other audio tracks, or the end was reached and some of the sound was missing.
  [[nodiscard]] std::string warning() const;

 private:
  enum class Library { sndfile, mpg123, flac, ffmpeg, chain };

  void start(std::unique_ptr<ByteSource> source);
  void start_at(std::string address, int& tries);
  void plan();
  std::unique_ptr<Decoder> open(Library library, ByteSource& source);
  bool open_next();
  void check_length(Library library);
  Block next_block();
  void report_progress();
  [[noreturn]] void refuse() const;
  [[noreturn]] void refuse_length() const;

  std::string name_;
  double most_seconds_;
  DecodeOptions options_;
  std::function<void(const Progress&)> on_progress_;
  MonoStream mono_;
  std::unique_ptr<ByteSource> source_;
  Container container_;
  std::vector<Library> untried_;
  std::unique_ptr<Decoder> decoder_;
  std::optional<Error> refusal_;
  Header header_;
  double seconds_ = 0;
  double seconds_to_skip_ = 0;
  double seconds_reported_ = 0;
  bool damaged_ = false;
  bool ended_ = false;
};

}  // namespace earmark
