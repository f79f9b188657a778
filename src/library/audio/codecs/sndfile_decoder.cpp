#include <sndfile.h>

#include <array>
#include <charconv>
#include <mutex>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/audio/decoder.h"
#include "library/support/text.h"

namespace earmark {
namespace {

ByteCursor& cursor_of(void* user) { return *static_cast<ByteCursor*>(user); }

std::string format_name(int format) {
  switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_VORBIS:
      return "vorbis";
    case SF_FORMAT_OPUS:
      return "opus";
    default:
      SF_FORMAT_INFO info{format & SF_FORMAT_TYPEMASK, nullptr, nullptr};
      sf_command(nullptr, SFC_GET_FORMAT_INFO, &info, sizeof info);
      return info.extension != nullptr ? info.extension : "audio";
  }
}

/// libsndfile trims a PCM file's length to the bytes that exist, and says so only in its log, as
/// "data : 1000 (should be 600)". Writers to a pipe put a huge length there, which is no damage.
bool log_tells_of_a_cut(SNDFILE* file) {
  std::array<char, 4096> buffer{};
  sf_command(file, SFC_GET_LOG_INFO, buffer.data(), buffer.size() - 1);
  const std::string_view log(buffer.data());
  constexpr std::string_view kMark = " (should be ";
  constexpr int64_t kLeastPlaceholder = 0x7F000000;
  constexpr int64_t kLeastLoss = 1024;
  for (size_t at = log.find(kMark); at != std::string_view::npos && at > 0; at = log.find(kMark, at + 1)) {
    int64_t claimed = 0;
    int64_t real = 0;
    std::from_chars(log.data() + (log.rfind(' ', at - 1) + 1), log.data() + at, claimed);
    std::from_chars(log.data() + at + kMark.size(), log.data() + log.size(), real);
    const size_t line_start = log.rfind('\n', at) + 1;
    const std::string line = ascii_lower(trimmed(log.substr(line_start, at - line_start)));
    if (!line.starts_with("data") && !line.starts_with("ssnd")) continue;
    if (claimed < kLeastPlaceholder && claimed > real + kLeastLoss) return true;
  }
  return false;
}

class SndfileDecoder final : public Decoder {
 public:
  explicit SndfileDecoder(ByteSource& source) : cursor_(source) {
    if (!open()) fail(Error::Kind::input, "{}: not a sound format that earmark reads", source.name());
    header.format = format_name(info_.format);
    if (info_.frames != SF_COUNT_MAX) header.seconds = static_cast<double>(info_.frames) / info_.samplerate;
    for (const auto& [field, key] :
         {std::pair(RawTags::title, SF_STR_TITLE), std::pair(RawTags::artist, SF_STR_ARTIST),
          std::pair(RawTags::album, SF_STR_ALBUM)}) {
      if (const char* const text = sf_get_string(file_.get(), key))
        header.tags.offer(field, text, is_utf8(text));
    }
    flaws.damaged = log_tells_of_a_cut(file_.get());
  }

  Block read() override {
    const sf_count_t frames = read_frames();
    cursor_.rethrow();
    if (frames > 0) {
      return {std::span(samples_).first(static_cast<size_t>(frames * info_.channels)), info_.channels,
              info_.samplerate};
    }
    gave_up |= sf_error(file_.get()) != SF_ERR_NO_ERROR;
    return {};
  }

  bool reaches(double seconds) override {
    return sf_seek(file_.get(), static_cast<sf_count_t>(seconds * info_.samplerate), SEEK_SET) > 0 &&
           read_frames() > 0;
  }

 private:
  sf_count_t read_frames() {
    return sf_readf_float(file_.get(), samples_.data(), std::ssize(samples_) / info_.channels);
  }

  bool open() {
    static SF_VIRTUAL_IO io{
        [](void* user) { return cursor_of(user).length(); },
        [](sf_count_t offset, int whence, void* user) { return cursor_of(user).seek(offset, whence); },
        [](void* into, sf_count_t count, void* user) { return cursor_of(user).read(into, count); }, nullptr,
        [](void* user) { return cursor_of(user).seek(0, SEEK_CUR); }};
    static std::mutex opening;  // opening writes to libsndfile's global error state
    const std::lock_guard lock(opening);
    file_.reset(sf_open_virtual(&io, SFM_READ, &info_, &cursor_));
    cursor_.rethrow();
    return file_ != nullptr;
  }

  ByteCursor cursor_;
  Owned<SNDFILE, sf_close> file_;
  SF_INFO info_{};
  std::vector<float> samples_ = std::vector<float>(kBlockSamples);
};

}  // namespace

extern "C" EARMARK_API OpenDecoder earmark_open_sndfile;
Decoder* earmark_open_sndfile(ByteSource& source, const Container& /*container*/,
                              const DecodeOptions& /*options*/) {
  return new SndfileDecoder(source);
}

}  // namespace earmark
