// The module that records through PortAudio.

#include <fcntl.h>
#include <portaudio.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "core/base/fail.h"
#include "library/audio/microphone.h"
#include "library/support/ring.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr double kLongestWaitSeconds = 4;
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

/// With no ALSA configuration, PortAudio fails an assertion as it starts. So a child tries first.
bool survives_starting() {
  const pid_t child = fork();
  if (child == 0) {
    const Hush hush;
    if (Pa_Initialize() == paNoError) Pa_Terminate();
    _exit(0);
  }
  int status = 0;
  return child < 0 || waitpid(child, &status, 0) != child || status == 0;
}

class PortAudioMicrophone final : public Microphone {
 public:
  PortAudioMicrophone() {
    if (!survives_starting()) {
      fail(Error::Kind::system,
           "cannot reach the sound system, as PortAudio crashes when it starts; check that ALSA has its "
           "configuration (alsa.conf, from libasound2-data on Debian)");
    }
    const Hush hush;
    if (const PaError status = Pa_Initialize(); status != paNoError) {
      fail(Error::Kind::system, "cannot reach the sound system ({}); check that it is running",
           Pa_GetErrorText(status));
    }
  }
  PortAudioMicrophone(const PortAudioMicrophone&) = delete;
  PortAudioMicrophone& operator=(const PortAudioMicrophone&) = delete;

  ~PortAudioMicrophone() override {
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
    queue_.emplace(kMostQueuedSeconds * static_cast<size_t>(rate_) * static_cast<size_t>(channels_));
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
    block_.resize(static_cast<size_t>(rate_ / 10) * static_cast<size_t>(channels_));
    for (const Stopwatch waiting; !queue_->pop(block_);
         std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      if (waiting.seconds() > kLongestWaitSeconds) {
        fail(Error::Kind::system,
             "{}: no sound arrives; check that it is still plugged in, or see --list-devices", name_);
      }
    }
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
        return folded(device.name).find(folded(wanted)) != std::string::npos;
      });
    }
    if (found == all.end())
      fail(Error::Kind::input, "no input device is called \"{}\"; see --list-devices", wanted);
    return *found;
  }

  /// It may neither wait nor allocate. The queue covers the time that a search takes; past that, sound is
  /// lost.
  static int deliver(const void* input, void* /*output*/, unsigned long frames,
                     const PaStreamCallbackTimeInfo* /*time*/, PaStreamCallbackFlags /*flags*/, void* user) {
    auto& self = *static_cast<PortAudioMicrophone*>(user);
    const auto channels = static_cast<size_t>(self.channels_);
    const std::span samples(static_cast<const float*>(input), input != nullptr ? frames * channels : 0);
    self.queue_->push(samples);
    return paContinue;
  }

  std::string name_;
  int channels_ = 1;
  int rate_ = 0;
  std::optional<Ring<float>> queue_;
  std::vector<float> block_;
};

}  // namespace

extern "C" EARMARK_API Microphone* earmark_open_microphone() { return new PortAudioMicrophone(); }

}  // namespace earmark
