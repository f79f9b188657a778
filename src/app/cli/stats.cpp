#include <fmt/format.h>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"

namespace earmark {
namespace {

class StatsCommand final : public Command {
 public:
  Description describe() override {
    return {"stats", "", 0, 0, "Show the library's size, and the shape of its index", {}, {"earmark stats"}};
  }

  Exit run(const Arguments& arguments) override {
    const Stats stats = Library::open(arguments.library).stats();
    if (arguments.json) {
      print(stats_json(stats));
      return Exit::done;
    }
    const auto line = [](const char* label, const std::string& value) {
      print(styled(Style::label, fmt::format("{:13}", label)) + styled(Style::plain, value));
    };
    const char* const sampled = stats.sampled ? " (from a sample)" : "";
    line("library", library_name(arguments.library));
    line("songs", std::to_string(stats.songs));
    line("hours", fmt::format("{:.2f}", stats.hours));
    line("size", fmt::format("{}, {} an hour", byte_size(static_cast<double>(stats.bytes)),
                             byte_size(stats.bytes_an_hour())));
    line("settings", fmt::format("density {}, fan-out {}", stats.settings.density, stats.settings.fan_out));
    if (is_shared_library(arguments.library)) return Exit::done;  // the nodes hold the index
    line("keys", fmt::format("{}{}", stats.keys, sampled));
    line("records",
         fmt::format("{} in {}", stats.records, counted(static_cast<int64_t>(stats.segments), "segment")));
    line("load factor",
         fmt::format("{:.1f} records a bucket, in {} buckets", stats.load_factor, stats.buckets));
    line("chain length",
         fmt::format("mean {:.1f}, median {}, 99th percentile {}, longest {}{}", stats.mean_chain,
                     stats.median_chain, stats.chain_99th_percentile, stats.longest_chain, sampled));
    return Exit::done;
  }
};

}  // namespace

std::unique_ptr<Command> stats_command() { return std::make_unique<StatsCommand>(); }

}  // namespace earmark
