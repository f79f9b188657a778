#include "app/eval/evaluate.h"

#include <algorithm>
#include <utility>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/report/html_report.h"
#include "app/report/json.h"
#include "core/base/fail.h"

namespace earmark {
namespace {

void print_table(const std::vector<Summary>& rows, int top) {
  size_t width = 10;
  for (const Summary& row : rows) width = std::max(width, row.condition.size() + 1);
  std::optional<bool> strangers;
  for (const Summary& row : rows) {
    const auto ranks = [&](const auto& first, const auto& among_top) {
      return row.strangers ? ""
                           : fmt::format(fmt::runtime(top > 1 ? "{:>9}{:>11}" : "{:>9}"), first, among_top);
    };
    const auto percent = [&](size_t count) { return fmt::format("{:.1f}", 100 * row.share(count)); };
    if (std::exchange(strangers, row.strangers) != row.strangers) {
      const std::string right = row.strangers ? "refused" : "right";
      print(fmt::format(
          "{:{}} clips{:>8}  wrong missed{:>10}  95 % interval  offset error  median ms  95th ms{}",
          row.strangers ? "strangers" : "condition", width, right, "% " + right,
          ranks("% first", fmt::format("% top {}", top))));
    }
    print_text(fmt::format("{:{}}{:6}{:8}{:7}{:7}{:>10}{:>15}{:>14}{:11.1f}{:9.1f}{}", row.condition, width,
                           row.clips, row.right, row.wrong, row.missed, percent(row.right),
                           fmt::format("{:.1f}–{:.1f}", 100 * row.low, 100 * row.high),
                           row.offset_error ? fmt::format("{:.3f} s", *row.offset_error) : "", row.median_ms,
                           row.p95_ms, ranks(percent(row.first), percent(row.among_top))));
  }
}

void print_trial(const Trial& trial) {
  print_text(fmt::format(
      "{}: {}, {}", trial.clip, trial.condition,
      trial.song.empty() && trial.result == Trial::Result::right ? "refused" : name_of(trial.result)));
  for (size_t i = 0; i < trial.candidates.size(); ++i)
    print(
        fmt::format("{:4}.{} {}", i + 1, trial.rank == i + 1 ? '*' : ' ', styled_match(trial.candidates[i])));
}

void print_curve(const std::vector<Threshold>& curve) {
  print("confidence   right   wrong  strangers named");
  for (const auto& [confidence, right, wrong, strangers] : curve)
    print(fmt::format("{:10.6f}{:8}{:8}{:17}", confidence, right, wrong, strangers));
}

class EvaluateCommand final : public Command {
 public:
  Description describe() override {
    return {"evaluate",
            "",
            0,
            0,
            "Measure accuracy, on listed clips or on clips cut from the library's songs",
            with_match_options(
                {{"--manifest", "FILE",
                  "A CSV file with the columns clip,song and optionally offset,condition", &manifest_},
                 {"--as-strangers", "", "Also ask each listed clip with its song left out", &as_strangers_},
                 {"--top", "N", "Also count the songs among the N best candidates", &top_, "1", 1,
                  kMostCandidates},
                 {"--each-clip", "", "First give each clip's result and candidates", &each_clip_},
                 {"--curve", "", "Also give the right and the false names at every threshold", &curve_},
                 {"--report", "FILE", "Also write an HTML page with charts and the misses", &report_},
                 {"--min-accuracy", "A", "Exit with 1 below this accuracy: a share up to 1, or a percentage",
                  &least_accuracy_, "0", 0, 100},
                 {"--scoring", "verified|counts", "With counts, rank by matching keys alone", &scoring_,
                  "verified"},
                 {"--clips", "N", "Without a manifest: clips for each condition", &clips_, "50", 1, 10000},
                 {"--seed", "N", "Without a manifest: picks the clips and their damage", &seed_, "1", 0,
                  INT32_MAX},
                 {"--noise", "FILE", "Without a manifest: the noise to mix in", &noise_, "pink noise"},
                 jobs_option(jobs_)},
                options_.match),
            {"earmark evaluate --noise pub.wav --report accuracy.html",
             "earmark evaluate --manifest truth.csv --min-accuracy 90"}};
  }

  Exit run(const Arguments& arguments) override {
    if (!manifest_.empty() && !noise_.empty())
      fail(Error::Kind::input, "--noise damages clips that earmark cuts, so it does not go with --manifest");
    if (!report_.empty()) check_output(report_, {manifest_, noise_});
    Exit status = Exit::done;
    const std::vector<Trial> trials = run_trials(arguments.library, status);

    for (const Trial& trial : each_clip_ ? trials : std::span<const Trial>())
      arguments.json ? print(trial_json(trial)) : print_trial(trial);
    std::vector<Summary> rows = summarise_conditions(trials);
    const Summary songs = summarise(trials, false);
    const Summary strangers = summarise(trials, true);
    if (arguments.json) {
      for (const Summary& row : rows) print(summary_json(row));
    } else if (!rows.empty()) {
      if (songs.clips > rows.front().clips)
        rows.insert(std::ranges::find(rows, true, &Summary::strangers), songs);
      print_table(rows, top_);
    }
    if (curve_ && arguments.json) {
      for (const Threshold& each : curve_of(trials)) print(threshold_json(each));
    } else if (curve_) {
      print_curve(curve_of(trials));
    }
    if (!report_.empty())
      write_file(report_,
                 html_report(std::filesystem::path(library_name(arguments.library)).filename(), trials));

    // Each is held to the floor on its own, so that strangers cannot make up for missed songs.
    const double least_percent = least_accuracy_ <= 1 ? 100 * least_accuracy_ : least_accuracy_;
    for (const Summary& total : {songs, strangers}) {
      if (total.clips == 0 || 100 * total.accuracy() >= least_percent - 1e-9) continue;
      warn(fmt::format("{}: {:.1f} % right, which is below {:g} %", total.condition, 100 * total.accuracy(),
                       least_percent));
      status = std::max(status, Exit::no_match);
    }
    return status;
  }

 private:
  std::vector<Trial> run_trials(const std::filesystem::path& library, Exit& status) const {
    const ProgressBar bar;
    EvaluateOptions options = options_;
    options.jobs = static_cast<unsigned>(jobs_);
    options.top = static_cast<size_t>(top_);
    options.counts_only = scoring_ == "counts";
    options.control = bar.control();
    options.on_warning = warn;
    options.on_error = [&](const std::string& message) {
      complain(message);
      status = Exit::error;
    };
    if (!manifest_.empty()) return evaluate_manifest(library, manifest_, as_strangers_, options);
    return evaluate_on_itself(library, {static_cast<size_t>(clips_), static_cast<uint64_t>(seed_), noise_},
                              options);
  }

  EvaluateOptions options_;
  std::string manifest_;
  std::string report_;
  std::string noise_;
  std::string scoring_ = "verified";
  double least_accuracy_ = 0;
  int clips_ = static_cast<int>(SelfTest().clips);
  int seed_ = 1;
  int jobs_ = 0;
  int top_ = 1;
  bool as_strangers_ = false;
  bool each_clip_ = false;
  bool curve_ = false;
};

}  // namespace

std::unique_ptr<Command> evaluate_command() { return std::make_unique<EvaluateCommand>(); }

}  // namespace earmark
