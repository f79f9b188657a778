#include "audio/audio_files.h"
#include "cli/command.h"
#include "cli/console.h"
#include "report/json.h"
#include "report/plot.h"
#include "report/words.h"
#include "support/fail.h"
#include "support/module.h"
#include "support/parallel.h"
#include "support/text.h"

namespace earmark {
namespace {

class IdentifyCommand final : public Command {
 public:
  Description describe() override {
    return {"identify",
            "CLIP|FOLDER|-...",
            1,
            kAnyNumber,
            "Name the song in each clip, and the place in it",
            {{"--top", "N", "Also list the N best candidates", &top_, 1, kMostCandidates},
             confidence_option(options_.match),
             max_change_option(options_.match),
             exact_speed_option(options_.match),
             {"--plot", "FILE", "Draw one clip's peaks and offset histogram as a PNG", &plot_},
             jobs_option(jobs_)},
            {"earmark identify clip.m4a", "earmark identify recordings --json",
             "earmark identify - --top 3 < clip.wav"}};
  }

  Exit run(const Arguments& arguments) override {
    Collection collection(arguments.library);
    const std::vector<FoundFile> clips = find_audio_files(arguments.operands);
    if (clips.empty())
      fail(Error::Kind::input, "{}: no sound files are in it", arguments.operands.front().string());
    if (std::ranges::count(arguments.operands, "-") > 1)
      fail(Error::Kind::input, "standard input can be read only once");
    options_.top = static_cast<size_t>(std::max(top_, 1));
    options_.explain = !plot_.empty();
    if (options_.explain) {
      if (clips.size() > 1)
        fail(Error::Kind::input, "--plot draws one clip, and {} were given", clips.size());
      check_output(plot_, arguments.library);
    }
    const auto ask = [&](size_t i) {
      if (!clips[i].error.empty()) return Outcome<Answer>{std::nullopt, clips[i].error};
      return or_bad_input([&] {
        AudioReader clip(open_operand(clips[i].path), kSampleRate);
        return identify(collection, clip, options_);
      });
    };
    Exit status = Exit::done;
    map_in_order(clips.size(), static_cast<unsigned>(jobs_), ask,
                 [&](size_t i, const Outcome<Answer>& answer) {
                   status = std::max(status, show(clips[i].path, answer, arguments.json));
                 });
    return status;
  }

 private:
  [[nodiscard]] Exit show(const std::filesystem::path& clip, const Outcome<Answer>& outcome,
                          bool json) const {
    if (!outcome.value) {
      warn(outcome.error);
      if (json) print(failed_clip_json(clip, outcome.error));
      return Exit::error;
    }
    const Answer& answer = *outcome.value;
    const std::string verdict = answer.match ? earmark::describe(*answer.match) : "no match";
    if (!answer.warning.empty()) warn(answer.warning);
    json ? print(answer_json(clip, answer, top_ > 0))
         : print_text(fmt::format("{}: {}", clip.string(), verdict));
    for (size_t i = 0; !json && top_ > 0 && i < answer.candidates.size(); ++i) {
      const Match& candidate = answer.candidates[i];
      print_text(
          fmt::format("{:4}. {}  ({})", i + 1, earmark::describe(candidate), candidate.song.path.string()));
    }
    if (answer.explanation) {
      std::string png;
      const std::string heading = printable(fmt::format("{}: {}", clip.filename().string(), verdict));
      module_function<DrawPlot>("plot", "earmark_draw_plot")(*answer.explanation, heading, png);
      write_file(plot_, png);
    }
    return answer.match ? Exit::done : Exit::no_match;
  }

  IdentifyOptions options_;
  int top_ = 0;
  int jobs_ = 0;
  std::string plot_;
};

}  // namespace

std::unique_ptr<Command> identify_command() { return std::make_unique<IdentifyCommand>(); }

}  // namespace earmark
