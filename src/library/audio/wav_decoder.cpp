// A plain WAV file needs no libsndfile, and not loading that saves a quarter of the processor time that the
// program takes to name a clean 5 s clip.

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/base/simd.h"
#include "core/resample/mono_stream.h"
#include "library/audio/decoder.h"

namespace earmark {
namespace {

static_assert(std::endian::native == std::endian::little, "samples are read as whole words");

template <class Number>
Number number_at(const char* bytes) {
  Number number;
  std::memcpy(&number, bytes, sizeof number);
  return number;
}

struct PlainWav {
  int channels = 0;
  int rate = 0;
  bool floats = false;  ///< of 32 bits; or else integers of 16
  ByteRange data;

  [[nodiscard]] int64_t frame_bytes() const { return int64_t{channels} * (floats ? 4 : 2); }
};

/// From a WAVEFORMATEX or a WAVEFORMATEXTENSIBLE.
std::optional<PlainWav> plain_format(std::string_view chunk) {
  constexpr uint16_t kIntegers = 1;
  constexpr uint16_t kFloats = 3;
  constexpr uint16_t kExtensible = 0xFFFE;
  constexpr std::string_view kRestOfGuid("\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71", 14);
  if (chunk.size() < 16) return std::nullopt;
  const auto field = [&](size_t at) { return number_at<uint16_t>(&chunk[at]); };
  const bool extensible = field(0) == kExtensible && chunk.size() == 40 && chunk.ends_with(kRestOfGuid);
  const uint16_t coding = field(extensible ? 24 : 0);
  const PlainWav wav{field(2), number_at<int32_t>(&chunk[4]), coding == kFloats, {}};
  const bool plain = (coding == kIntegers || wav.floats) && field(14) == (wav.floats ? 32 : 16) &&
                     field(12) == wav.frame_bytes() && wav.channels >= 1 && wav.channels <= kMostChannels &&
                     wav.rate >= kLeastRate && wav.rate <= kMostRate;
  return plain ? std::optional(wav) : std::nullopt;
}

/// Nothing unless the samples are whole and end the file, and no chunk before them holds a tag.
std::optional<PlainWav> plain_wav(ByteSource& source) {
  constexpr size_t kMostHeadBytes = 512;
  const std::string bytes = source.bytes(0, kMostHeadBytes);
  const std::string_view head = bytes;
  if (head.size() < 12 || !head.starts_with("RIFF") || head.substr(8, 4) != "WAVE" ||
      number_at<uint32_t>(&head[4]) + int64_t{8} != source.size())
    return std::nullopt;
  std::optional<PlainWav> wav;
  for (size_t at = 12; at + 8 <= head.size();) {
    const std::string_view name = head.substr(at, 4);
    const size_t size = number_at<uint32_t>(&head[at + 4]);
    const std::string_view chunk = head.substr(at += 8, size);
    if (name == "data" && wav) {
      wav->data = {static_cast<int64_t>(at), static_cast<int64_t>(at + size)};
      const bool whole =
          wav->data.end == source.size() && static_cast<int64_t>(size) % wav->frame_bytes() == 0;
      return whole ? wav : std::nullopt;
    }
    const bool names_its_writer = name == "LIST" && chunk.size() >= 12 && chunk.starts_with("INFOISFT") &&
                                  number_at<uint32_t>(&chunk[8]) + size_t{13} >= size;
    if (name == "fmt " && !wav) {
      if (!(wav = plain_format(chunk))) break;
    } else if (name != "fact" && name != "PEAK" && !names_its_writer) {
      break;
    }
    at += size + size % 2;
  }
  return std::nullopt;
}

class WavDecoder final : public Decoder {
 public:
  WavDecoder(ByteSource& source, const PlainWav& wav) : source_(source), wav_(wav), next_(wav.data.begin) {
    const int64_t frames = (wav.data.end - wav.data.begin) / wav.frame_bytes();
    header.format = "wav";
    header.seconds = static_cast<double>(frames) / wav.rate;
  }

  Block read() override {
    const int64_t most = static_cast<int64_t>(kBlockSamples) / wav_.channels * wav_.frame_bytes();
    const std::string bytes =
        source_.bytes(next_, static_cast<size_t>(std::min(most, wav_.data.end - next_)));
    const int64_t frames = std::ssize(bytes) / wav_.frame_bytes();
    next_ += frames * wav_.frame_bytes();
    samples_.resize(static_cast<size_t>(frames * wav_.channels));
    vectorised([floats = wav_.floats, in = bytes.data(), out = std::span(samples_)] {
      constexpr float kFullScale = 32768;
      for (size_t i = 0; i < out.size(); ++i)
        out[i] = floats ? number_at<float>(in + 4 * i) : number_at<int16_t>(in + 2 * i) / kFullScale;
    });
    return {samples_, wav_.channels, wav_.rate};
  }

  bool reaches(double seconds) override { return seconds < header.seconds; }

 private:
  ByteSource& source_;
  PlainWav wav_;
  int64_t next_;
  std::vector<float> samples_;
};

}  // namespace

std::unique_ptr<Decoder> open_plain_wav(ByteSource& source) {
  const std::optional<PlainWav> wav = plain_wav(source);
  return wav ? std::make_unique<WavDecoder>(source, *wav) : nullptr;
}

}  // namespace earmark
