#include "cli/added_report.h"
#include "cli/console.h"
#include "fingerprint/settings.h"
#include "library/indexer.h"
#include "library/removal.h"
#include "support/fail.h"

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
         {"--density", "N", fmt::format("Peaks a second, for a new library (default: {})", usual.density),
          &density_, Settings::kLeastDensity, Settings::kMostDensity},
         {"--fan-out", "N",
          fmt::format("Keys for each strong peak, for a new library (default: {})", usual.fan_out), &fan_out_,
          1, Settings::kMostFanOut}},
        {"earmark index ~/Music", "earmark index --prune ~/Music", "earmark index jingles --db radio.db"}};
  }

  Exit run(const Arguments& arguments) override {
    if (arguments.operands.empty() && !prune_)
      fail(Error::Kind::input, "index needs PATH...; see `earmark index --help`");
    IndexOptions options;
    if (density_ > 0) options.density = density_;
    if (fan_out_ > 0) options.fan_out = fan_out_;
    Store store = arguments.operands.empty() ? Store(arguments.library, Store::Access::write)
                                             : open_for_indexing(arguments.library, options);
    AddedReport report(arguments.json);
    size_t files = 0;
    {
      const ProgressBar bar;
      index_paths(store, arguments.operands, static_cast<unsigned>(jobs_),
                  [&](const Added& added, const IndexProgress& progress) {
                    report.add(added);
                    files = progress.files;
                    bar.show(
                        static_cast<double>(progress.bytes_done) / static_cast<double>(progress.bytes + 1),
                        progress.files_done, files);
                  });
    }
    if (files == 0 && !prune_)
      warn(fmt::format("{}: no sound files are in it", arguments.operands.front().string()));
    if (prune_) {  // after indexing, so that a file that moved is not forgotten first
      const Pruned pruned = prune(store, arguments.operands);
      for (const Song& song : pruned.removed) report.add_removed(song);
      for (const std::string& folder : pruned.absent_folders) {
        warn(
            fmt::format("{}: missing or empty, like an unmounted drive, so its songs were kept; `earmark "
                        "remove` forgets them",
                        folder));
      }
    }
    return report.finish(arguments.library);
  }

 private:
  int jobs_ = 0;
  int density_ = 0;
  int fan_out_ = 0;
  bool prune_ = false;
};

}  // namespace

std::unique_ptr<Command> index_command() { return std::make_unique<IndexCommand>(); }

}  // namespace earmark
