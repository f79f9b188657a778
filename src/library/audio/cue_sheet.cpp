#include "library/audio/cue_sheet.h"

#include "core/base/fail.h"
#include "library/audio/container.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr int kCueFramesASecond = 75;
constexpr int kMostTracks = 999;

std::string_view take_word(std::string_view& line) {
  const size_t end = std::min(line.find_first_of(" \t"), line.size());
  const std::string_view word = line.substr(0, end);
  line = trimmed(line.substr(end));
  return word;
}

/// Rippers leave a title's own quotes as they are, so the text runs to the last one.
std::string unquoted(std::string_view text) {
  if (!text.starts_with('"')) return std::string(text);
  const size_t end = text.rfind('"');
  return std::string(text.substr(1, end == 0 ? text.size() : end - 1));
}

/// Minutes:seconds:frames.
std::optional<double> cue_time(std::string_view text) {
  const size_t first = text.find(':');
  const size_t last = text.rfind(':');
  if (first == last) return std::nullopt;
  const auto minutes = number_in<unsigned>(text.substr(0, first));
  const auto seconds = number_in<unsigned>(text.substr(first + 1, last - first - 1));
  const auto frames = number_in<unsigned>(text.substr(last + 1));
  if (!minutes || !seconds || !frames || *minutes > 100'000 || *seconds >= 60 || *frames > 99)
    return std::nullopt;
  return 60.0 * *minutes + *seconds + static_cast<double>(*frames) / kCueFramesASecond;
}

class CueParser {
 public:
  explicit CueParser(const std::string& name) : name_(name) {}

  std::vector<CueFile> parse(std::string_view text) {
    while (!text.empty()) {
      ++line_;
      std::string_view rest = trimmed(take_line(text));
      const std::string command = ascii_lower(take_word(rest));
      obey(command, rest);
    }
    end_track();
    std::erase_if(files_, [](const CueFile& file) { return file.tracks.empty(); });
    if (files_.empty()) fail(Error::Kind::input, "{}: a cue sheet with no tracks", name_);
    for (CueFile& file : files_) {
      file.album = album_.title;
      file.performer = album_.performer;
    }
    return std::move(files_);
  }

 private:
  void obey(const std::string& command, std::string_view rest) {
    CueTrack& subject = track_ ? *track_ : album_;
    if (command == "title") subject.title = unquoted(rest);
    if (command == "performer") subject.performer = unquoted(rest);
    if (command == "isrc") subject.isrc = unquoted(rest);
    if (command == "index") index(rest);
    if (command == "file") {
      const bool quoted = rest.starts_with('"');
      files_.emplace_back().name =
          quoted ? unquoted(rest) : std::string(trimmed(rest.substr(0, rest.find_last_of(" \t"))));
    }
    if (command == "track") {
      end_track();
      const int number = number_in<int>(take_word(rest)).value_or(-1);
      if (number <= last_number_ || number > kMostTracks) refuse("the tracks' numbers must rise, up to 999");
      last_number_ = number;
      track_ = CueTrack{number};
      is_audio_ = rest.empty() || ascii_lower(rest) == "audio";
    }
  }

  /// A track starts at its index 1, which may be in the file after the one where its pause starts.
  void index(std::string_view rest) {
    if (number_in<int>(take_word(rest)) != 1) return;
    const std::optional<double> start = cue_time(rest);
    if (!track_) refuse("an INDEX before any TRACK");
    if (!start) refuse("the time is not minutes:seconds:frames");
    if (files_.empty()) files_.emplace_back();
    const std::vector<CueTrack>& before = files_.back().tracks;
    if (!before.empty() && *start <= before.back().start)
      refuse("this track does not start after the one before");
    track_->start = *start;
    file_of_track_ = files_.size();
  }

  void end_track() {
    if (!track_) return;
    if (file_of_track_ == 0) refuse(fmt::format("track {} has no INDEX 01", track_->number));
    if (is_audio_) files_[file_of_track_ - 1].tracks.push_back(*track_);
    file_of_track_ = 0;
  }

  [[noreturn]] void refuse(std::string_view why) const {
    fail(Error::Kind::input, "{}, line {}: {}", name_, line_, why);
  }

  const std::string& name_;
  size_t line_ = 0;
  std::vector<CueFile> files_;
  CueTrack album_;
  std::optional<CueTrack> track_;
  bool is_audio_ = true;
  size_t file_of_track_ = 0;  ///< from 1
  int last_number_ = -1;
};

/// RFC 9639, section 8.7. The last track is the lead-out, which has no index.
std::vector<CueTrack> tracks_in_block(std::string_view block, double rate) {
  constexpr size_t kHeadBytes = 396;
  constexpr size_t kTrackBytes = 36;
  constexpr size_t kIndexBytes = 12;
  std::vector<CueTrack> tracks;
  for (size_t at = kHeadBytes; at + kTrackBytes <= block.size();) {
    const std::string_view track = block.substr(at, kTrackBytes);
    const std::string_view isrc = track.substr(9, 12);
    const auto number = static_cast<uint8_t>(track[8]);
    at += kTrackBytes;
    for (auto left = static_cast<uint8_t>(track[35]); left > 0 && at + kIndexBytes <= block.size();
         --left, at += kIndexBytes) {
      const double start =
          static_cast<double>(big_endian(track.substr(0, 8)) + big_endian(block.substr(at, 8))) / rate;
      if (block[at + 8] == 1 &&
          (tracks.empty() || (start > tracks.back().start && number > tracks.back().number)))
        tracks.push_back({number, start, "", "", std::string(isrc.substr(0, isrc.find('\0')))});
    }
  }
  return tracks;
}

}  // namespace

std::vector<CueFile> parse_cue_sheet(std::string_view text, const std::string& name) {
  return CueParser(name).parse(text);
}

std::vector<CueTrack> flac_cue_tracks(ByteSource& source) {
  constexpr unsigned kCueSheetBlock = 5;
  constexpr int kMostBlocks = 1000;
  const std::string head = source.bytes(0, 21);
  const uint64_t rate = head.size() == 21 && head.starts_with("fLaC") ? big_endian(head.substr(18)) >> 4U : 0;
  int64_t offset = 4;
  for (int count = 0; rate > 0 && count < kMostBlocks; ++count) {
    const std::string block = source.bytes(offset, 4);
    if (block.size() < 4) break;
    const auto kind = static_cast<uint8_t>(block[0]);
    const size_t size = big_endian(block.substr(1));
    if (kind % 128 == kCueSheetBlock)
      return tracks_in_block(source.bytes(offset + 4, std::min(size, kMostCueBytes)),
                             static_cast<double>(rate));
    if (kind >= 128) break;  // the last one
    offset += 4 + static_cast<int64_t>(size);
  }
  return {};
}

}  // namespace earmark
