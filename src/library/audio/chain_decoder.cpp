#include "core/base/fail.h"
#include "library/audio/decoder.h"

namespace earmark {
namespace {

class ChainDecoder final : public Decoder {
 public:
  ChainDecoder(ByteSource& source, std::vector<ByteRange> links,
               std::function<std::unique_ptr<Decoder>(ByteSource&)> open)
      : source_(source), links_(std::move(links)), open_(std::move(open)) {
    open_next_link();
    if (!link_) fail(Error::Kind::input, "{}: not a sound format that earmark reads", source.name());
    header = link_->header;
    header.seconds.reset();
  }

  Block read() override {
    for (; link_; open_next_link()) {
      if (const Block block = link_->read(); !block.samples.empty()) return block;
      damaged |= link_->damaged || link_->gave_up;
    }
    return {};
  }

  bool reaches(double /*seconds*/) override { return false; }

 private:
  void open_next_link() {
    for (link_.reset(); !link_ && next_ < links_.size(); ++next_) {
      bytes_ = open_slice(source_, links_[next_].begin, links_[next_].end);
      link_ = or_bad_input([&] { return open_(*bytes_); }).value.value_or(nullptr);
      damaged |= !link_;
    }
  }

  ByteSource& source_;
  std::vector<ByteRange> links_;
  std::function<std::unique_ptr<Decoder>(ByteSource&)> open_;
  size_t next_ = 0;
  std::unique_ptr<ByteSource> bytes_;
  std::unique_ptr<Decoder> link_;
};

}  // namespace

std::unique_ptr<Decoder> open_chain(ByteSource& source, std::vector<ByteRange> links,
                                    std::function<std::unique_ptr<Decoder>(ByteSource&)> open) {
  return std::make_unique<ChainDecoder>(source, std::move(links), std::move(open));
}

}  // namespace earmark
