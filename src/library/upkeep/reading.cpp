#include "library/upkeep/reading.h"

#include <cmath>

#include "core/base/fail.h"
#include "core/fingerprint/fingerprinter.h"
#include "core/fingerprint/peak_blob.h"
#include "library/audio/audio_reader.h"
#include "library/audio/file_digest.h"
#include "library/support/own_files.h"
#include "library/support/stop.h"
#include "library/upkeep/drives.h"

namespace earmark {
namespace {

constexpr double kShortestSongSeconds = 0.5;
/// Less before an album's first track is a pause. More is a hidden track.
constexpr double kShortestHiddenSeconds = 5;
/// Enough for a file whose copying ends meanwhile, and whose time is then set.
constexpr int kMostReadings = 3;

void add_warning(Reading& reading, const std::string& warning) {
  if (!warning.empty()) reading.warning += (reading.warning.empty() ? "" : "; ") + warning;
}

/// The sheet beside the file, else the one in its tags, else the one in its FLAC header.
CueFile sheet_of(const Task& task, const Tags& tags, Reading& reading) {
  FileCues sheet = task.sheet ? *task.sheet : FileCues();
  if (sheet.content.tracks.empty() && !tags.cue_sheet.empty()) {
    const auto embedded =
        or_bad_input([&] { return parse_cue_sheet(tags.cue_sheet, task.path + ", in its cue sheet"); });
    if (embedded.value && embedded.value->size() == 1) sheet.content = embedded.value->front();
    if (sheet.error.empty()) sheet.error = embedded.error;
  }
  if (sheet.content.tracks.empty()) sheet.content.tracks = flac_cue_tracks(*open_file(task.path));
  if (!sheet.error.empty()) add_warning(reading, sheet.error + "; the sheet was passed over");
  return sheet.content;
}

void split_into_tracks(CueFile sheet, Reading& reading) {
  const Reading::Part whole = reading.parts.front();
  const CueTrack& first = sheet.tracks.front();
  if (first.start >= kShortestHiddenSeconds && first.number > 0)
    sheet.tracks.insert(sheet.tracks.begin(), CueTrack());
  reading.parts.clear();
  for (size_t i = 0; i < sheet.tracks.size(); ++i) {
    const CueTrack& track = sheet.tracks[i];
    Reading::Part& part = reading.parts.emplace_back(whole);
    Details& more = *part.file.details;
    part.file.path += fmt::format("/{:02}", track.number);
    part.file.title = track.title.empty() ? fmt::format("Track {}", track.number) : tidy(track.title);
    for (const std::string& artist : {sheet.performer, track.performer}) {
      if (!artist.empty()) part.file.artist = tidy(artist);
    }
    if (!sheet.album.empty() || more.album.empty())
      more.album = sheet.album.empty() ? whole.file.title : tidy(sheet.album);
    more.isrc = tidy(track.isrc);
    more.musicbrainz_id.clear();
    more.track = track.number;
    more.start = std::llround(1000 * track.start);
    const int64_t end = i + 1 < sheet.tracks.size() ? std::llround(1000 * sheet.tracks[i + 1].start) : 0;
    part.song.digest += fmt::format(" {}-{}", more.start, end);
  }
}

Fingerprint fingerprint(AudioReader& audio, int density) {
  Fingerprinter fingerprinter(density);
  for (auto samples = audio.read(); !samples.empty(); samples = audio.read()) fingerprinter.push(samples);
  if (audio.seconds() < kShortestSongSeconds) {
    fail(Error::Kind::input, "{}: too short to use ({:.2f} s; a song needs {} s)", audio.name(),
         audio.seconds(), kShortestSongSeconds);
  }
  return fingerprinter.finish();
}

void deal_peaks(const Fingerprint& whole, const AudioReader& audio, Reading& reading) {
  const auto frame_at = [](int64_t milliseconds) {
    return static_cast<Frames>(std::llround(static_cast<double>(milliseconds) * kFramesPerSecond / 1000));
  };
  const int64_t length = std::llround(1000 * audio.seconds());
  const size_t lost = std::erase_if(
      reading.parts, [&](const Reading::Part& part) { return part.file.details->start >= length; });
  if (lost > 0)
    add_warning(reading,
                fmt::format("{}: it ends before the last {} of its cue sheet's tracks", audio.name(), lost));
  if (reading.parts.empty()) throw Error(Error::Kind::input, reading.warning);
  for (size_t i = 0; i < reading.parts.size(); ++i) {
    Reading::Part& part = reading.parts[i];
    const bool last = i + 1 == reading.parts.size();
    const int64_t start = part.file.details->start;
    const int64_t end = last ? length : reading.parts[i + 1].file.details->start;
    part.print = whole.between(frame_at(start), last ? INT32_MAX : frame_at(end));
    for (Peak& peak : part.print->peaks) peak.time -= frame_at(start);
    part.song.milliseconds = end - start;
  }
}

/// A file's time moves in ticks, so a write in the tick of the last one leaves no trace. This waits that out.
void let_the_tick_pass(const FileMark& mark, const std::stop_token& stop) {
  constexpr double kFineTickSeconds = 0.02;  // two of the kernel's slowest
  constexpr double kCoarseTickSeconds = 2;   // FAT's
  const double tick = mark.modified % std::nano::den == 0 ? kCoarseTickSeconds : kFineTickSeconds;
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  const double age = now.count() - static_cast<double>(mark.modified) / std::nano::den;
  if (std::abs(age) < tick) pause_for(tick - age, stop);
}

Reading read_once(const Task& task, TagReader& tag_reader, const ReadOptions& options) {
  Audio source = Audio::file(task.path);
  source.track = task.audio_track;
  source.most_seconds = kLongestSongSeconds;
  AudioReader audio(source, kSampleRate, options.control);  // refuses junk before it is hashed
  std::string digest =
      task.digest.empty() ? digest_of(*open_file(task.path), options.control.stop) : task.digest;
  if (task.audio_track > 0 && audio.header().tracks > 1) digest += fmt::format(" audio {}", task.audio_track);
  const Tags tags = with_sheet(tag_reader.read(task.path, audio.header().tags), task.sheet.get());
  Details more{tags.album, tags.isrc, tags.musicbrainz_id, ""};
  more.sheet = task.sheet ? task.sheet->checksum : 0;
  more.audio_track = task.audio_track;

  Reading reading;
  add_warning(reading, tags.warning);
  reading.parts.push_back({{0, task.path, 0, task.mark.size, task.mark.modified, task.root, task.drive,
                            tags.title, tags.artist, more},
                           {0, digest, 0, audio.header().format}});
  if (const CueFile sheet = sheet_of(task, tags, reading); sheet.tracks.size() > 1)
    split_into_tracks(sheet, reading);
  if (!options.decode) {
    for (Reading::Part& part : reading.parts) part.print.emplace();
  } else if (!std::ranges::all_of(reading.parts,
                                  [&](const auto& part) { return options.is_known(part.song.digest); })) {
    const Fingerprint whole = fingerprint(audio, options.density);
    deal_peaks(whole, audio, reading);
    add_warning(reading, whole.peaks.empty()
                             ? fmt::format("{}: only silence, so no clip will match it", audio.name())
                             : audio.warning());
  }
  return reading;
}

}  // namespace

Reading read_file(Task task, TagReader& tag_reader, const ReadOptions& options) {
  refuse_own_file(task.path);
  for (int readings = 0; readings < kMostReadings; ++readings) {
    if (const FileMark now = FileMark::of(task.path); std::exchange(task.mark, now) != now) {
      task.digest.clear();
      task.drive = Drives().of(std::filesystem::path(task.path).parent_path());
    }
    let_the_tick_pass(task.mark, options.control.stop);
    Outcome<Reading> reading = or_bad_input([&] { return read_once(task, tag_reader, options); });
    if (FileMark::of(task.path) != task.mark) continue;
    if (!reading.value) throw Error(Error::Kind::input, reading.error);
    return std::move(*reading.value);
  }
  fail(Error::Kind::input, "{}: it is still being written; index it again when it is whole", task.path);
}

}  // namespace earmark
