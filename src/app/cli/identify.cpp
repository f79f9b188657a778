#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/report/json.h"
#include "app/report/plot.h"
#include "app/report/words.h"
#include "core/base/fail.h"
#include "library/audio/audio_files.h"
#include "library/support/module.h"
#include "library/support/parallel.h"
#include "library/support/text.h"

namespace earmark {
namespace {

class IdentifyCommand final : public Command {
 public:
  Description describe() override {
    return {"identify",
            "CLIP|FOLDER|URL|-...",
            1,
            kAnyNumber,
            "Name the song in each clip, and the place in it",
            with_match_options(
                {{"--top", "N", "Also list the N best candidates", &top_, "none", 1, kMostCandidates},
                 {"--plot", "FILE", "Draw one clip's peaks and offset histogram, as .png or .svg", &plot_},
                 near_option(near_),
                 track_option(track_),
                 jobs_option(jobs_)},
                options_.match),
            {"earmark identify clip.m4a", "earmark identify recordings --json",
             "earmark identify - --top 3 < clip.wav"}};
  }

  Exit run(const Arguments& arguments) override {
    const Library library = Library::open(arguments.library);
    const std::vector<FoundFile> clips = find_audio_files(arguments.operands);
    if (clips.empty())
      fail(Error::Kind::input, "{}: no sound files are in it", arguments.operands.front().string());
    if (std::ranges::count(arguments.operands, "-") > 1)
      fail(Error::Kind::input, "standard input can be read only once");
    options_.top = static_cast<size_t>(std::max(top_, 1));
    options_.near = time_in("--near", near_);
    options_.explain = !plot_.empty();
    if (options_.explain) {
      if (clips.size() > 1)
        fail(Error::Kind::input, "--plot draws one clip, and {} were given", clips.size());
      plot_format(plot_);
      check_output(plot_, {clips.front().path});
    }
    const auto ask = [&](size_t i) {
      if (!clips[i].error.empty()) return Outcome<Answer>{std::nullopt, clips[i].error};
      try {
        return Outcome<Answer>{library.search(audio_in(clips[i].path, track_), options_), ""};
      } catch (const Error& error) {
        if (!is_bad_input(error) && error.kind() != Error::Kind::unavailable) throw;
        return Outcome<Answer>{std::nullopt, error.what()};
      }
    };
    Exit status = Exit::done;
    map_in_order(clips.size(), static_cast<unsigned>(jobs_), ask,
                 [&](size_t i, const Outcome<Answer>& answer) {
                   status = std::max(status, show(shown_name(clips[i].path), answer, arguments.json));
                 });
    return status;
  }

 private:
  [[nodiscard]] Exit show(const std::filesystem::path& clip, const Outcome<Answer>& outcome,
                          bool json) const {
    if (!outcome.value) {
      complain(outcome.error);
      if (json) print(failed_clip_json(clip, outcome.error));
      return Exit::error;
    }
    const Answer& answer = *outcome.value;
    const std::string verdict = answer.match ? earmark::describe(*answer.match) : "no match";
    if (!answer.warning.empty()) warn(answer.warning);
    json ? print(answer_json(clip, answer, top_ > 0))
         : print(styled(Style::label, clip.native()) + ": " +
                 (answer.match ? styled_match(*answer.match) : styled(Style::bad, verdict)));
    for (size_t i = 0; !json && top_ > 0 && i < answer.candidates.size(); ++i) {
      const Match& candidate = answer.candidates[i];
      print(fmt::format("{:4}. {}", i + 1, styled_match(candidate)));
    }
    if (!json && top_ > 0 && answer.doubt == Answer::Doubt::sound_alike)
      print("      The clip sounds like the first, but as another performance or mix would.");
    if (answer.explanation) {
      std::string picture;
      const std::string heading = printable(fmt::format("{}: {}", clip.filename().string(), verdict));
      module_function<DrawPlot>("plot", "earmark_draw_plot")(*answer.explanation, heading, plot_format(plot_),
                                                             picture);
      write_file(plot_, picture);
    }
    return answer.match ? Exit::done : Exit::no_match;
  }

  IdentifyOptions options_;
  int top_ = 0;
  int jobs_ = 0;
  int track_ = 0;
  std::string plot_;
  std::string near_;
};

}  // namespace

std::unique_ptr<Command> identify_command() { return std::make_unique<IdentifyCommand>(); }

}  // namespace earmark
