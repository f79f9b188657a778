#include "library/compare/repeats.h"

#include "core/base/fail.h"
#include "core/fingerprint/peak_picker.h"
#include "core/fingerprint/settings.h"
#include "library/audio/audio_files.h"
#include "library/audio/audio_reader.h"
#include "library/compare/items.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

/// Of the time: up to the end of the reading, and of the search for echoes.
constexpr double kReadingShare = 0.92;
constexpr double kEchoesShare = 0.99;

struct Heard {
  Peaks peaks;
  double seconds = 0;
  std::string warning;
};

Heard hear(const std::filesystem::path& path, int track, const Control& control) {
  Audio audio = Audio::file(path);
  audio.track = track;
  audio.most_seconds = Tape::kMostHours * 3600;
  AudioReader reader(audio, kSampleRate, control);
  PeakPicker picker(Settings().density);
  Spectrogram spectrogram([&](const Spectrum& spectrum) { picker.push(spectrum); });
  for (auto block = reader.read(); !block.empty(); block = reader.read()) spectrogram.push(block);
  spectrogram.finish();
  return {picker.finish(), reader.seconds(), reader.warning()};
}

class RepeatFinder {
 public:
  RepeatFinder(std::span<const std::filesystem::path> paths, const RepeatOptions& options,
               const Control& control)
      : options_(options), control_(control), files_(find_audio_files(paths, {}, control.stop)) {
    progress_.files = files_.size();
    for (const FoundFile& file : files_) {
      std::error_code error;
      const uintmax_t size = std::filesystem::file_size(file.path, error);
      bytes_ += sizes_.emplace_back(error ? 1 : static_cast<double>(size) + 1);
    }
  }

  Repeats run() {
    read();
    const Frames shortest = to_frames(options_.min_length) - kFrameReach * 4;  // an edge falls between peaks
    const auto show_between = [&](double from, double to) {
      return [=, this](double share) {
        check_stop(control_.stop);
        show(std::lerp(from, to, share) - progress_.share);
      };
    };
    const std::vector<Echo> echoes = echoes_in(tape_, shortest, show_between(kReadingShare, kEchoesShare));
    for (const Item& item : items_of(echoes, shortest, show_between(kEchoesShare, 1))) {
      Repeat repeat{static_cast<int>(found_.items.size()) + 1, to_seconds(item.length), {}};
      for (const Frames place : item.places) {
        const size_t number = tape_.number_at(place + item.length / 2);
        const Tape::Recording& recording = tape_.recordings()[number];
        repeat.places.push_back({paths_[number],
                                 to_seconds(std::max(place, recording.begin) - recording.begin),
                                 to_seconds(std::min(place + item.length, recording.end) - recording.begin)});
      }
      found_.items.push_back(std::move(repeat));
    }
    show(1 - progress_.share);
    return std::move(found_);
  }

 private:
  void read() {
    const auto read_one = [&](size_t i) {
      if (!files_[i].error.empty()) return Outcome<Heard>{std::nullopt, files_[i].error};
      Progress before;
      const auto show_reading = [&](const Progress& now) {
        show(kReadingShare * (now.share - before.share) * sizes_[i] / bytes_, now.seconds);
        before = now;
      };
      Outcome<Heard> heard = or_bad_input([&] {
        return hear(files_[i].path, options_.track, {control_.stop, show_reading});
      });
      show_reading({1, 0, 0, before.seconds});
      return heard;
    };
    map_in_order(files_.size(), options_.jobs, read_one, [&](size_t i, Outcome<Heard> heard) {
      {
        const std::lock_guard lock(mutex_);
        ++progress_.files_done;
      }
      if (!heard.value) return found_.errors.push_back(heard.error);
      if (to_seconds(tape_.end()) + heard.value->seconds > Tape::kMostHours * 3600)
        fail(Error::Kind::limit, "{}: with this file the sound is longer than the limit of {} hours",
             files_[i].path.string(), Tape::kMostHours);
      if (!heard.value->warning.empty()) found_.warnings.push_back(heard.value->warning);
      found_.seconds += heard.value->seconds;
      tape_.add(std::move(heard.value->peaks), to_frames(heard.value->seconds) + 1);
      paths_.push_back(files_[i].path);
    });
  }

  void show(double more, std::optional<double> seconds = {}) {
    const std::lock_guard lock(mutex_);
    progress_.share = std::min(progress_.share + more, 1.0);
    progress_.seconds = seconds.value_or(progress_.seconds);
    if (control_.on_progress) control_.on_progress(progress_);
  }

  const RepeatOptions& options_;
  const Control& control_;
  std::vector<FoundFile> files_;
  std::vector<double> sizes_;
  double bytes_ = 0;
  Tape tape_;
  std::vector<std::filesystem::path> paths_;  ///< of the tape's recordings
  Repeats found_;
  std::mutex mutex_;
  Progress progress_;
};

}  // namespace

Repeats repeats_in(std::span<const std::filesystem::path> paths, const RepeatOptions& options,
                   const Control& control) {
  if (!(options.min_length >= RepeatOptions::kLeastLength && options.min_length <= Tape::kMostHours * 3600))
    fail(Error::Kind::input, "a least length of {} s is not between {} s and {} hours", options.min_length,
         RepeatOptions::kLeastLength, Tape::kMostHours);
  return RepeatFinder(paths, options, control).run();
}

}  // namespace earmark
