#include "app/cli/added_report.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "core/base/fail.h"

namespace earmark {
namespace {

class IndexCommand final : public Command {
 public:
  Description describe() override {
    const Settings usual;
    return {
        "index",
        "PATH...",
        0,
        kAnyNumber,
        "Add files, or folders to any depth, to the library",
        {jobs_option(jobs_),
         {"--prune", "", "Also forget songs whose files are gone: under PATH, or everywhere without one",
          &prune_},
         {"--upgrade", "", "Without PATH: only bring a library of an earlier release up to date", &upgrade_},
         {"--exclude", "GLOB", "Pass over the files and folders that fit; may be repeated",
          &options_.exclude},
         dry_run_option(dry_run_),
         {"--catalogue", "FILE",
          "A CSV file that sets titles and ids: path, then any of title, artist, album, isrc, reference",
          &catalogue_},
         {"--tag-encoding", "NAME", "Read old tags and cue sheets in this code page, such as CP1251",
          &options_.tag_encoding, "detected"},
         track_option(options_.track),
         {"--queue", "", "On PostgreSQL: only list the files as jobs for `earmark work`", &queue_},
         {"--density", "N", "Peaks a second, for a new library", &density_, std::to_string(usual.density),
          Settings::kLeastDensity, Settings::kMostDensity},
         {"--fan-out", "N", "Keys for each strong peak, for a new library", &fan_out_,
          std::to_string(usual.fan_out), 1, Settings::kMostFanOut}},
        {"earmark index ~/Music", "earmark index --prune --exclude Podcasts ~/Music",
         "earmark index jingles --catalogue jingles.csv --db radio.db"}};
  }

  Exit run(const Arguments& arguments) override {
    const bool adding = !arguments.operands.empty() || !catalogue_.empty();
    if (!adding && !prune_ && !upgrade_)
      fail(Error::Kind::input, "index needs PATH...; see `earmark index --help`");
    if (queue_ && (prune_ || dry_run_))
      fail(Error::Kind::input, "--queue goes with neither --prune nor --dry-run");
    if (queue_ && !is_shared_library(arguments.library))
      fail(Error::Kind::input, "--queue is for a library on PostgreSQL");
    options_.jobs = static_cast<unsigned>(jobs_);
    options_.catalogue = catalogue_;
    AddedReport report(arguments.json, dry_run_);
    const ProgressBar bar;
    const Control control = bar.control();
    if (adding && makes_nothing(arguments, report, control)) return report.finish(arguments.library);
    Library library = Library::open_with(arguments.library, opening(adding, dry_run_));
    if (queue_) {
      const size_t jobs = library.enqueue(arguments.operands, options_, report.taker(), control);
      print(arguments.json ? queued_json(jobs)
                           : counted(static_cast<int64_t>(jobs), "file") + " queued for `earmark work`");
      return report.empty() ? Exit::done : report.finish(arguments.library);
    }
    if (adding || upgrade_) library.index(arguments.operands, options_, report.taker(), control);
    if (!adding && !prune_ && !arguments.json) {
      print_text(library_name(arguments.library) + ": up to date");
      return Exit::done;
    }
    if (report.empty() && !prune_ && !arguments.operands.empty())
      warn(fmt::format("{}: no sound files are in it", arguments.operands.front().string()));
    if (prune_)
      prune(library, arguments, report,
            control);  // after indexing, so that a file that moved is not forgotten first
    return report.finish(arguments.library);
  }

 private:
  [[nodiscard]] OpenOptions opening(bool may_create, bool dry_run) const {
    return {may_create ? OpenOptions::Access::create : OpenOptions::Access::change,
            density_ > 0 ? std::optional(density_) : std::nullopt,
            fan_out_ > 0 ? std::optional(fan_out_) : std::nullopt,
            {},
            dry_run};
  }

  /// A slip must not leave an empty library behind. So before a new one is made, the command is rehearsed
  /// up to its first usable file. If there is none, this reports why.
  bool makes_nothing(const Arguments& arguments, AddedReport& report, const Control& control) const {
    std::error_code error;
    if (dry_run_ || is_shared_library(arguments.library) ||
        std::filesystem::exists(arguments.library, error) || error)
      return false;
    std::vector<Added> failures;
    std::stop_source enough;
    const std::stop_callback pass_on(control.stop, [&] { enough.request_stop(); });
    IndexOptions options = options_;
    options.jobs = 1;
    bool usable = false;
    const auto note_file = [&](const Added& added) {
      failures.push_back(added);
      usable = usable || added.status != Added::Status::failed;
      if (usable) enough.request_stop();
    };
    try {
      Library::open_with(arguments.library, opening(true, true))
          .index(arguments.operands, options, note_file, {enough.get_token()});
    } catch (const Error&) {
      if (!usable) throw;
    }
    if (usable || failures.empty()) return false;
    for (const Added& added : failures) report.add(added);
    return true;
  }

  static void prune(Library& library, const Arguments& arguments, AddedReport& report,
                    const Control& control) {
    const Removal pruned = library.prune(arguments.operands, control);
    for (const Song& song : pruned.removed) report.add_removed(song);
    for (const auto& folder : pruned.passed_over)
      warn(
          fmt::format("{}: missing or empty, or not the drive that was indexed, so its songs were kept; "
                      "`earmark remove` forgets them",
                      folder.string()));
  }

  IndexOptions options_;
  std::string catalogue_;
  int jobs_ = 0;
  int density_ = 0;
  int fan_out_ = 0;
  bool prune_ = false;
  bool upgrade_ = false;
  bool dry_run_ = false;
  bool queue_ = false;
};

}  // namespace

std::unique_ptr<Command> index_command() { return std::make_unique<IndexCommand>(); }

}  // namespace earmark
