// The module that records through PortAudio.

#include <fcntl.h>
#include <portaudio.h>
#include <unistd.h>

#include <condition_variable>
#include <deque>
#include <mutex>

#include "audio/microphone.h"
#include "support/fail.h"
#include "support/text.h"

namespace earmark {
namespace {

constexpr auto kLongestWait = std::chrono::seconds(4);
constexpr size_t kMostQueuedSeconds = 30;

/// While PortAudio probes devices, ALSA and JACK print complaints about those that are absent.
class Hush {
 public:
  Hush() {
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    dup2(nowhere, STDERR_FILENO);
    close(nowhere);
  }
  Hush(const Hush&) = delete;
  Hush& operator=(const Hush&) = delete;
  ~Hush() {
    dup2(saved_, STDERR_FILENO);
    close(saved_);
  }

 private:
  int saved_ = dup(STDERR_FILENO);
};

class PortAudioMicrophone final : public Microphone {
 public:
  PortAudioMicrophone() {
    const Hush hush;
    if (const PaError status = Pa_Initialize(); status != paNoError) {
      fail(Error::Kind::system, "cannot reach the sound system ({}); check that it is running",
           Pa_GetErrorText(status));
    }
  }
  PortAudioMicrophone(const PortAudioMicrophone&) = delete;
  PortAudioMicrophone& operator=(const PortAudioMicrophone&) = delete;

  ~PortAudioMicrophone() override {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    changed_.notify_all();
    const Hush hush;
    Pa_Terminate();  // closes the stream
  }

  std::vector<InputDevice> devices() override {
    std::vector<InputDevice> found;
    for (int number = 0; number < Pa_GetDeviceCount(); ++number) {
      const PaDeviceInfo& info = *Pa_GetDeviceInfo(number);
      if (info.maxInputChannels > 0)
        found.push_back({number, info.name, number == Pa_GetDefaultInputDevice()});
    }
    if (found.empty()) {
      fail(Error::Kind::system,
           "no microphone was found; check that one is plugged in, that the sound server is "
           "running, and that you are in the audio group");
    }
    return found;
  }

  InputDevice start(const std::string& wanted) override {
    InputDevice device = choose(wanted);
    const PaDeviceInfo& info = *Pa_GetDeviceInfo(device.number);
    name_ = device.name;
    channels_ = std::min(info.maxInputChannels, 2);
    rate_ = static_cast<int>(info.defaultSampleRate);
    const PaStreamParameters input{device.number, channels_, paFloat32, info.defaultHighInputLatency,
                                   nullptr};
    const Hush hush;
    PaStream* stream = nullptr;
    PaError status =
        Pa_OpenStream(&stream, &input, nullptr, rate_, paFramesPerBufferUnspecified, paNoFlag, deliver, this);
    if (status == paNoError) status = Pa_StartStream(stream);
    if (status != paNoError) {
      fail(Error::Kind::system,
           "{}: cannot record ({}); check that no other program holds it, or see --list-devices", name_,
           Pa_GetErrorText(status));
    }
    return device;
  }

  Block read() override {
    const size_t count = static_cast<size_t>(rate_ / 10) * static_cast<size_t>(channels_);
    std::unique_lock lock(mutex_);
    if (!changed_.wait_for(lock, kLongestWait, [&] { return queue_.size() >= count; })) {
      fail(Error::Kind::system,
           "{}: no sound arrives; check that it is still plugged in, or see --list-devices", name_);
    }
    const auto end = queue_.begin() + static_cast<ptrdiff_t>(count);
    block_.assign(queue_.begin(), end);
    queue_.erase(queue_.begin(), end);
    changed_.notify_all();
    return {block_, channels_, rate_};
  }

 private:
  InputDevice choose(const std::string& wanted) {
    const std::vector<InputDevice> all = devices();
    auto found = std::ranges::find_if(all, [&](const InputDevice& device) {
      return wanted.empty() ? device.is_default
                            : device.name == wanted || std::to_string(device.number) == wanted;
    });
    if (found == all.end() &&
        (wanted.empty() || wanted.find_first_not_of("0123456789") != std::string::npos)) {
      found = std::ranges::find_if(all, [&](const InputDevice& device) {
        return fold_case(device.name).find(fold_case(wanted)) != std::string::npos;
      });
    }
    if (found == all.end())
      fail(Error::Kind::input, "no input device is called \"{}\"; see --list-devices", wanted);
    return *found;
  }

  /// The queue covers the time that a search takes. A device that outruns the clock is made to wait.
  static int deliver(const void* input, void* /*output*/, unsigned long frames,
                     const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags /*flags*/, void* user) {
    auto& self = *static_cast<PortAudioMicrophone*>(user);
    const auto channels = static_cast<size_t>(self.channels_);
    const std::span samples(static_cast<const float*>(input), input != nullptr ? frames * channels : 0);
    std::unique_lock lock(self.mutex_);
    self.changed_.wait(lock, [&] {
      return self.closing_ ||
             self.queue_.size() < kMostQueuedSeconds * static_cast<size_t>(self.rate_) * channels;
    });
    if (self.closing_) return paAbort;
    self.queue_.insert(self.queue_.end(), samples.begin(), samples.end());
    self.changed_.notify_all();
    return paContinue;
  }

  std::string name_;
  int channels_ = 1;
  int rate_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<float> queue_;
  std::vector<float> block_;
  bool closing_ = false;
};

}  // namespace

extern "C" EARMARK_API Microphone* earmark_open_microphone() { return new PortAudioMicrophone(); }

}  // namespace earmark
