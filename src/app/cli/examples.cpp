#include "app/cli/examples.h"

#include <fmt/format.h>

#include <map>

#include "app/cli/files.h"
#include "library/audio/audio_reader.h"
#include "library/audio/flac_writer.h"
#include "library/support/module.h"
#include "library/support/progress.h"

namespace earmark {
namespace {

constexpr int kExampleRate = 44100;

/// Reads a file from its start, and hands out stretches of it in order.
class Cutter {
 public:
  Cutter(const Audio& audio, const std::stop_token& stop) : reader_(audio, kExampleRate, {stop}) {}

  [[nodiscard]] bool is_past(double seconds) const { return at_ > std::llround(seconds * kExampleRate); }

  /// The next samples before `end`, or none.
  std::span<const float> until(double end) {
    if (rest_.empty()) rest_ = reader_.read();
    const auto count = static_cast<size_t>(
        std::clamp<int64_t>(std::llround(end * kExampleRate) - at_, 0, std::ssize(rest_)));
    at_ += static_cast<int64_t>(count);
    return std::exchange(rest_, rest_.subspan(count)).first(count);
  }

 private:
  AudioReader reader_;
  std::span<const float> rest_;
  int64_t at_ = 0;
};

}  // namespace

void write_examples(const std::vector<Repeat>& repeats, const std::filesystem::path& folder, int track,
                    const Control& control) {
  std::map<std::filesystem::path, std::multimap<double, const Repeat*>> by_file;
  for (const Repeat& repeat : repeats)
    by_file[repeat.places.front().path].emplace(repeat.places.front().start, &repeat);
  auto* const write = module_function<WriteFlac>("codecs", "earmark_write_flac");
  Progress progress{0, 0, repeats.size()};
  for (auto& [path, wanted] : by_file) {
    while (!wanted.empty()) {  // those that overlap take another pass
      Cutter cutter(audio_in(path, track), control.stop);
      std::erase_if(wanted, [&](const auto& entry) {
        const Repeat::Place& place = entry.second->places.front();
        if (cutter.is_past(place.start)) return false;
        while (!cutter.until(place.start).empty()) {
        }
        write(folder / fmt::format("repeat-{}.flac", entry.second->id), kExampleRate,
              [&] { return cutter.until(place.end); });
        count_a_file(progress, control);
        return true;
      });
    }
  }
}

}  // namespace earmark
