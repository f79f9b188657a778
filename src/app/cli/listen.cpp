#include <cmath>
#include <set>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/cli/signals.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "core/resample/mono_stream.h"
#include "library/audio/microphone.h"
#include "library/support/module.h"

namespace earmark {
namespace {

constexpr double kUsualSeconds = 20;
constexpr int kRecordedRate = 8000;
constexpr const char* kClipName = "microphone";

/// Records as mono, with a level meter.
class Recorder {
 public:
  Recorder(Microphone& microphone, const std::string& device)
      : microphone_(microphone), name_(microphone.start(device).name), mono_(kRecordedRate, name_) {}

  std::span<const float> read() {
    const Block block = microphone_.read();
    seconds_ += static_cast<double>(block.samples.size()) / block.channels / block.rate;
    float loudest = 0;
    for (const float sample : block.samples) loudest = std::max(loudest, std::abs(sample));
    heard_ |= loudest > kSilence;
    const double decibels = 20 * std::log10(std::clamp(loudest, kSilence, 1.0F));
    const auto bar = static_cast<size_t>(std::clamp(decibels / 2 + 30, 0.0, 30.0));
    show_status(
        fmt::format("listening {:3.0f} s [{:<30}] {:3.0f} dB", seconds_, std::string(bar, '#'), decibels));
    return mono_.push(block);
  }

  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] bool heard() const { return heard_; }
  [[nodiscard]] std::string silence_message() const {
    return fmt::format(
        "{}: only silence; check that it is not muted, or pick another with --device (see --list-devices)",
        name_);
  }

 private:
  static constexpr float kSilence = 1e-4F;  // −80 dB, below any microphone's own hiss

  Microphone& microphone_;
  std::string name_;
  MonoStream mono_;
  double seconds_ = 0;
  bool heard_ = false;
};

class ListenCommand final : public Command {
 public:
  Description describe() override {
    return {
        "listen",
        "",
        0,
        0,
        "Name the song that the microphone hears",
        with_match_options(
            {{"--seconds", "S", "Give up after this long", &seconds_, "20, or never with --follow", 1, 1e9},
             {"--follow", "", "Keep naming songs as they change", &follow_},
             near_option(near_),
             {"--device", "NAME", "The input: its number, or part of its name", &device_, "the system's"},
             {"--list-devices", "", "List the inputs", &list_}},
            options_.match),
        {"earmark listen", "earmark listen --follow --device USB"}};
  }

  Exit run(const Arguments& arguments) override {
    options_.near = time_in("--near", near_);
    if (options_.near && follow_) fail(Error::Kind::input, "--near does not go with --follow");
    json_ = arguments.json;
    const std::unique_ptr<Microphone> microphone(
        module_function<OpenMicrophone>("microphone", "earmark_open_microphone")());
    if (list_) {
      for (const auto& [number, name, is_default] : microphone->devices()) {
        json_ ? print(device_json(number, name, is_default))
              : print_text(fmt::format("{:3}  {}{}", number, name, is_default ? " (default)" : ""));
      }
      return Exit::done;
    }
    const Library library = Library::open(arguments.library);
    Recorder recorder(*microphone, device_);
    if (seconds_ == 0) seconds_ = follow_ ? std::numeric_limits<double>::infinity() : kUsualSeconds;
    follow_ ? follow(library, recorder) : listen_once(library, recorder);
    show_status("");
    if (!recorder.heard()) throw Error(Error::Kind::input, recorder.silence_message());
    if (!named_) show({});
    return named_ ? Exit::done : Exit::no_match;
  }

 private:
  /// Hands `take` the sound until it returns true, the time is up, or the user stops it.
  template <class Take>
  void record(Recorder& recorder, Take take) const {
    constexpr double kSilenceWarningSeconds = 5;
    const std::stop_token stop = catch_stop_signals();
    bool warned = false;
    while (recorder.seconds() < seconds_ && !stop.stop_requested() && !take(recorder.read())) {
      if (!recorder.heard() && recorder.seconds() > kSilenceWarningSeconds &&
          recorder.seconds() < seconds_ - 1 && !std::exchange(warned, true)) {
        warn(recorder.silence_message());
      }
    }
  }

  void listen_once(const Library& library, Recorder& recorder) {
    Listener listener = library.listen({kRecordedRate}, options_);
    record(recorder, [&](std::span<const float> samples) { return listener.push(samples); });
    if (const Answer answer = listener.finish(); answer.match) show(answer.match);
  }

  void follow(const Library& library, Recorder& recorder) {
    Stream stream = library.follow({kRecordedRate}, options_.match);
    std::set<int64_t> shown;
    const auto show_new = [&](const std::vector<Play>& ended) {
      std::set<int64_t> under_way;
      for (const std::vector<Play>& plays : {ended, stream.playing()}) {
        for (const Play& play : plays) {
          if (!shown.contains(play.number)) show(play.match);
          under_way.insert(play.number);
        }
      }
      shown = under_way;
      return false;
    };
    record(recorder, [&](std::span<const float> samples) { return show_new(stream.push(samples)); });
    show_new(stream.finish());
  }

  void show(const std::optional<Match>& match) {
    named_ |= match.has_value();
    json_ ? print(answer_json(kClipName, {match, {}, {}, ""}, false))
          : print(match ? styled_match(*match) : styled(Style::bad, "no match"));
  }

  IdentifyOptions options_;
  std::string near_;
  std::string device_;
  double seconds_ = 0;
  bool follow_ = false;
  bool list_ = false;
  bool json_ = false;
  bool named_ = false;
};

}  // namespace

std::unique_ptr<Command> listen_command() { return std::make_unique<ListenCommand>(); }

}  // namespace earmark
