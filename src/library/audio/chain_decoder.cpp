#include <cmath>

#include "core/base/fail.h"
#include "library/audio/decoder.h"

namespace earmark {
namespace {

class ChainDecoder final : public Decoder {
 public:
  ChainDecoder(std::unique_ptr<Links> links, DecodeOptions options)
      : links_(std::move(links)), options_(std::move(options)) {
    open_next_link(links_->first_tries);
    if (!link_) throw Error(Error::Kind::input, refusal_);
    header = link_->header;
  }

  Block read() override {
    for (; link_; open_next_link(INT64_MAX)) {
      if (silence_ > 0) return take_silence(silence_, kSilenceRate);
      if (const Block block = link_->read(); !block.samples.empty()) {
        seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
        return block;
      }
      end_link(link_->flaws);
    }
    flaws.damaged |= links_->cut_short;
    return {};
  }

  bool reaches(double seconds) override { return link_->reaches(seconds); }

 private:
  static constexpr int kSilenceRate = 8000;

  void open_next_link(int64_t tries) {
    for (link_.reset(); !link_ && tries > 0; --tries) {
      std::unique_ptr<ByteSource> bytes = links_->next();
      if (!bytes) return;
      auto opened =
          or_bad_input([&] { return open_decoder(std::move(bytes), options_, !links_->are_chains); });
      link_ = std::move(opened.value).value_or(nullptr);
      if (refusal_.empty()) refusal_ = opened.error;
      if (!link_) end_link({.damaged = true});
    }
  }

  void end_link(Flaws its_flaws) {
    const double lost = links_->seconds_lost(std::exchange(seconds_, 0));
    if (lost > 0) its_flaws = {false, its_flaws.missing_seconds + lost};
    if (options_.longest_gap_seconds > 0) silence_ += static_cast<size_t>(std::llround(lost * kSilenceRate));
    flaws.add(its_flaws);
  }

  std::unique_ptr<Links> links_;
  DecodeOptions options_;
  std::unique_ptr<Decoder> link_;
  std::string refusal_;  ///< the first
  double seconds_ = 0;   ///< that the link has given
  size_t silence_ = 0;   ///< samples of it that come before the link
};

}  // namespace

std::unique_ptr<Decoder> open_chain(std::unique_ptr<Links> links, const DecodeOptions& options) {
  return std::make_unique<ChainDecoder>(std::move(links), options);
}

}  // namespace earmark
