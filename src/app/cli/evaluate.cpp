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

void print_table(const std::vector<Summary>& rows) {
  size_t width = 10;
  for (const Summary& row : rows) width = std::max(width, row.condition.size() + 1);
  std::optional<bool> strangers;
  for (const Summary& row : rows) {
    if (std::exchange(strangers, row.strangers) != row.strangers) {
      const std::string right = row.strangers ? "refused" : "right";
      print(
          fmt::format("{:{}} clips{:>8}  wrong missed{:>10}  95 % interval  offset error  median ms  95th ms",
                      row.strangers ? "strangers" : "condition", width, right, "% " + right));
    }
    print_text(fmt::format("{:{}}{:6}{:8}{:7}{:7}{:10.1f}{:>15}{:>14}{:11.1f}{:9.1f}", row.condition, width,
                           row.clips, row.right, row.wrong, row.missed, 100 * row.accuracy(),
                           fmt::format("{:.1f}–{:.1f}", 100 * row.low, 100 * row.high),
                           row.offset_error ? fmt::format("{:.3f} s", *row.offset_error) : "", row.median_ms,
                           row.p95_ms));
  }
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

    std::vector<Summary> rows = summarise_conditions(trials);
    const Summary songs = summarise(trials, false);
    const Summary strangers = summarise(trials, true);
    if (arguments.json) {
      for (const Summary& row : rows) print(summary_json(row));
    } else if (!rows.empty()) {
      if (songs.clips > rows.front().clips)
        rows.insert(std::ranges::find(rows, true, &Summary::strangers), songs);
      print_table(rows);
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
    options.counts_only = scoring_ == "counts";
    options.control = bar.control();
    options.on_warning = warn;
    options.on_error = [&](const std::string& message) {
      complain(message);
      status = Exit::error;
    };
    if (!manifest_.empty()) return evaluate_manifest(library, manifest_, options);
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
};

}  // namespace

std::unique_ptr<Command> evaluate_command() { return std::make_unique<EvaluateCommand>(); }

}  // namespace earmark
