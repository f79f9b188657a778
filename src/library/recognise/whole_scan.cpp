#include "library/recognise/whole_scan.h"

#include <deque>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "core/follow/scanner.h"
#include "core/follow/stitcher.h"
#include "core/match/matches.h"
#include "library/audio/audio_files.h"
#include "library/audio/audio_reader.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

/// Chunks start this far apart. It is a whole number of a follower's searches, so that they fall as in a
/// pipe.
constexpr int kChunkSeconds = 304;

/// Counts a scan in chunks while it lasts, since those of one process share its cores.
class CoreShare {
 public:
  CoreShare() { ++scans(); }
  CoreShare(const CoreShare&) = delete;
  CoreShare& operator=(const CoreShare&) = delete;
  ~CoreShare() { --scans(); }

  [[nodiscard]] size_t cores() const { return std::max(cores_ / scans(), 1U); }

 private:
  static std::atomic<unsigned>& scans() {
    static std::atomic<unsigned> count = 0;
    return count;
  }

  unsigned cores_ = core_count();
};

class WholeScan {
 public:
  WholeScan(Finder& finder, const Audio& recording, const MatchOptions& options, const Control& control)
      : finder_(finder),
        options_(options),
        control_(control),
        reader_(recording, kSampleRate, {control.stop, [this](const Progress& read) { show_reading(read); }}),
        in_chunks_(has_an_end(recording) && core_count() > 1 &&
                   length_ > kChunkSeconds + Stitcher::kOverlap) {}

  std::string run(Reports reports) {
    bool played = false;
    reports.on_play = [&played, report = std::move(reports.on_play)](const Play& play) {
      played = true;
      if (report) report(play);
    };
    Chronicle chronicle(std::move(reports));
    in_chunks_ ? scan_in_chunks(chronicle) : scan_as_read(chronicle);
    if (failure_) std::rethrow_exception(failure_);
    if (missing_.empty()) return reader_.warning();
    if (!played)
      fail(Error::Kind::unavailable, "{}: {}, and the rest of the library has no play", reader_.name(),
           missing_);
    return fmt::format("{}: {}, so plays may be missing", reader_.name(), missing_);
  }

 private:
  struct Chunk {
    Findings findings;
    std::string missing;
    bool stopped = false;
  };

  static void abandon(std::stop_source* chunks) { chunks->request_stop(); }

  static void keep_first(std::string& kept, const std::string& text) {
    if (kept.empty()) kept = text;
  }

  /// Nothing at the end, or at a failure, which waits until the plays before it have been reported.
  std::span<const float> read() {
    try {
      return reader_.read();
    } catch (const Error&) {
      failure_ = std::current_exception();
      return {};
    }
  }

  void scan_as_read(Chronicle& chronicle) {
    Scanner scanner(finder_, options_, chronicle.wants_moments(),
                    std::bind_front(&Chronicle::take, &chronicle));
    for (auto samples = read(); !samples.empty(); samples = read()) {
      scanner.push(samples);
      keep_first(missing_, scanner.missing());
    }
    scanner.finish();
    keep_first(missing_, scanner.missing());
  }

  void scan_in_chunks(Chronicle& chronicle) {
    constexpr ptrdiff_t kStride = ptrdiff_t{kChunkSeconds} * kSampleRate;
    constexpr ptrdiff_t kLength = kStride + ptrdiff_t{Stitcher::kOverlap} * kSampleRate;
    const CoreShare share;
    Stitcher stitcher;
    std::deque<std::future<Chunk>> running;  // each waits for its thread when it is destroyed
    const Owned<std::stop_source, abandon> abandoning(&abandoned_);
    std::vector<float> sound;
    bool read_all = false;
    for (double start = 0; !read_all || !running.empty(); start += kChunkSeconds) {
      // One more than the cores, so that a slow chunk does not leave the others idle.
      while (!read_all && running.size() <= share.cores()) {
        while (!read_all && std::ssize(sound) <= kLength) {
          const std::span<const float> samples = read();
          sound.insert(sound.end(), samples.begin(), samples.end());
          read_all = samples.empty();
        }
        std::vector<float> chunk(sound.begin(), read_all ? sound.end() : sound.begin() + kLength);
        if (!read_all) sound.erase(sound.begin(), sound.begin() + kStride);
        running.push_back(std::async(std::launch::async, &WholeScan::scan_chunk, this, std::move(chunk),
                                     read_all ? Ending::of_stream : Ending::of_chunk,
                                     chronicle.wants_moments()));
      }
      Chunk chunk = running.front().get();
      running.pop_front();
      keep_first(missing_, chunk.missing);
      const bool last = chunk.stopped || (read_all && running.empty());
      chronicle.take(
          stitcher.stitched(std::move(chunk.findings), start, last ? INFINITY : start + kChunkSeconds));
      if (chunk.stopped) check_stop(control_.stop);
    }
  }

  Chunk scan_chunk(const std::vector<float>& sound, Ending ending, bool with_moments) {
    constexpr size_t kBlockSeconds = 8;
    Chunk chunk;
    Scanner scanner(finder_, options_, with_moments, [&](const Findings& step) {
      std::ranges::copy(step.ended, std::back_inserter(chunk.findings.ended));
      std::ranges::copy(step.moments, std::back_inserter(chunk.findings.moments));
      chunk.findings.now = step.now;
    });
    for (size_t first = 0; first < sound.size(); first += kBlockSeconds * kSampleRate) {
      chunk.stopped = control_.stop.stop_requested() || abandoned_.stop_requested();
      if (chunk.stopped) break;
      scanner.push(
          std::span(sound).subspan(first, std::min(kBlockSeconds * kSampleRate, sound.size() - first)));
      keep_first(chunk.missing, scanner.missing());
      if (first < size_t{kChunkSeconds} * kSampleRate) show_scanning(kBlockSeconds);
    }
    scanner.finish(ending);
    keep_first(chunk.missing, scanner.missing());
    return chunk;
  }

  /// Chunks are read long before they are scanned, so then reading is no progress.
  void show_reading(const Progress& read) const {
    if (!in_chunks_ && control_.on_progress) control_.on_progress(read);
  }

  void show_scanning(double seconds) {
    const std::lock_guard lock(mutex_);
    scanned_ += seconds;
    if (control_.on_progress) control_.on_progress({std::min(scanned_ / length_, 1.0), 0, 1, scanned_});
  }

  Finder& finder_;
  const MatchOptions& options_;
  const Control& control_;
  AudioReader reader_;
  double length_ = reader_.header().seconds.value_or(0);
  bool in_chunks_;
  std::exception_ptr failure_;
  std::string missing_;
  std::stop_source abandoned_;  ///< so that a failure need not wait for the other chunks
  std::mutex mutex_;
  double scanned_ = 0;  ///< seconds, in all the chunks
};

}  // namespace

std::string scan_whole(Finder& finder, const Audio& recording, Reports reports, const MatchOptions& options,
                       const Control& control) {
  check_options(options);
  return WholeScan(finder, recording, options, control).run(std::move(reports));
}

}  // namespace earmark
