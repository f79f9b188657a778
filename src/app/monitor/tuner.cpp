#include "app/monitor/tuner.h"

#include <mutex>

#include "app/monitor/stations.h"
#include "library/audio/audio_reader.h"
#include "library/audio/microphone.h"
#include "library/support/module.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

class WebTuner final : public Tuner {
 public:
  WebTuner(const std::string& address, const std::stop_token& stop, Bookmark& bookmark)
      : reader_(Audio::address(address), kTunerRate, {stop}, &bookmark) {}

  std::span<const float> read() override { return reader_.read(); }
  [[nodiscard]] double seconds() const override { return reader_.seconds(); }
  [[nodiscard]] bool in_segments() const override { return reader_.header().in_segments; }

 private:
  AudioReader reader_;
};

class RoomTuner final : public Tuner {
 public:
  RoomTuner(const std::string& device, std::stop_token stop) : stop_(std::move(stop)) {
    const std::lock_guard lock(sound_system());
    std::unique_ptr<Microphone> opened(
        module_function<OpenMicrophone>("microphone", "earmark_open_microphone")());
    opened->start(device);
    microphone_ = std::move(opened);
  }

  ~RoomTuner() override {
    const std::lock_guard lock(sound_system());
    microphone_.reset();
  }

  std::span<const float> read() override {
    for (;;) {
      check_stop(stop_);
      const Block block = microphone_->read();
      seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
      if (const std::span<const float> samples = mono_.push(block); !samples.empty()) return samples;
    }
  }
  [[nodiscard]] double seconds() const override { return seconds_; }

 private:
  /// PortAudio opens and closes on one thread at a time.
  static std::mutex& sound_system() {
    static std::mutex mutex;
    return mutex;
  }

  std::stop_token stop_;
  std::unique_ptr<Microphone> microphone_;
  MonoStream mono_{kTunerRate, "the microphone"};
  double seconds_ = 0;
};

}  // namespace

std::unique_ptr<Tuner> tune_in(const std::string& address, const std::stop_token& stop, Bookmark& bookmark) {
  if (const std::optional<std::string> device = microphone_in(address))
    return std::make_unique<RoomTuner>(*device, stop);
  return std::make_unique<WebTuner>(address, stop, bookmark);
}

}  // namespace earmark
