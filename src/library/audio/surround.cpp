#include "library/audio/surround.h"

#include <array>
#include <cmath>

#include "core/base/fail.h"

namespace earmark {
namespace {

constexpr float kWordScale = 32768;

uint16_t word_of(float sample) {
  return std::abs(sample) <= 1 ? static_cast<uint16_t>(static_cast<int>(sample * kWordScale)) : uint16_t{0};
}

/// The first two words of a frame, and the fixed bits of the third.
struct SyncWords {
  uint16_t first, second, third, mask;
};

/// DTS in 16 and in 14 bits a word (ETSI TS 102 114), each in both byte orders, and a burst of IEC 61937.
constexpr std::array<SyncWords, 5> kSyncWords{{{0x7FFE, 0x8001, 0xFC00, 0xFC00},
                                               {0xFE7F, 0x0180, 0x00FC, 0x00FC},
                                               {0x1FFF, 0xE800, 0x07F0, 0xFFF0},
                                               {0xFF1F, 0x00E8, 0xF007, 0xF0FF},
                                               {0xF872, 0x4E1F, 0x0000, 0x0080}}};

class SurroundDecoder final : public Decoder {
 public:
  SurroundDecoder(std::unique_ptr<Decoder> carrier, const Block& block, size_t start, const std::string& name,
                  const DecodeOptions& options)
      : carrier_(std::move(carrier)),
        words_(block.samples.subspan(start)),
        silence_(start / 2),
        rate_(block.rate) {
    auto frames = open_pipe(name, [this](std::span<char> into) { return take(into); });
    auto opened = or_bad_input([&] { return open_decoder(std::move(frames), {0, 0, options.stop}, true); });
    if (!opened.value)
      fail(Error::Kind::input, "{}: its samples are frames of DTS or Dolby sound that cannot be decoded",
           name);
    frames_ = std::move(*opened.value);
  }

  Block read() override {
    if (silence_ > 0) return take_silence(silence_, rate_);
    const Block block = frames_->read();
    flaws = carrier_->flaws;
    flaws.add(frames_->flaws);
    gave_up = block.samples.empty() && carrier_->gave_up;
    return block;
  }

 private:
  size_t take(std::span<char> into) {
    if (words_.empty()) words_ = carrier_->read().samples;
    size_t count = 0;
    for (; count < into.size() && !words_.empty(); high_byte_ = !high_byte_) {
      into[count++] = static_cast<char>(word_of(words_.front()) >> (high_byte_ ? 8U : 0U));
      if (high_byte_) words_ = words_.subspan(1);
    }
    return count;
  }

  std::unique_ptr<Decoder> carrier_;
  std::span<const float> words_;
  bool high_byte_ = false;
  size_t silence_;
  int rate_;
  std::unique_ptr<Decoder> frames_;
};

}  // namespace

std::optional<size_t> SurroundFinder::find(const Block& block) {
  const std::span<const float> samples = block.samples;
  if (block.channels != 2) samples_left_ = 0;
  for (size_t i = 0; samples_left_ > 0 && i + 2 < samples.size(); i += 2) {
    const uint16_t first = word_of(samples[i]);
    if (first != 0) samples_left_ -= 2;
    for (const SyncWords& sync : kSyncWords) {
      if (first != sync.first || word_of(samples[i + 1]) != sync.second ||
          (word_of(samples[i + 2]) & sync.mask) != sync.third)
        continue;
      samples_left_ = 0;
      return i;
    }
  }
  return std::nullopt;
}

std::unique_ptr<Decoder> open_surround(std::unique_ptr<Decoder> carrier, const Block& block, size_t start,
                                       const std::string& name, const DecodeOptions& options) {
  return std::make_unique<SurroundDecoder>(std::move(carrier), block, start, name, options);
}

}  // namespace earmark
