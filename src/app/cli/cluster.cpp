#include <fmt/format.h>

#include <algorithm>

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/report/json.h"
#include "app/report/words.h"

namespace earmark {
namespace {

class ClusterCommand final : public Command {
 public:
  Description describe() override {
    return {"cluster",
            "",
            0,
            0,
            "Show the nodes and shards of a library on PostgreSQL",
            {},
            {"earmark cluster --db postgresql://db.example/music"}};
  }

  Exit run(const Arguments& arguments) override {
    const ClusterStatus status = cluster_status(arguments.library);
    const bool whole =
        !status.shards.empty() && std::ranges::count(status.shards, 0, &ClusterStatus::Shard::nodes) == 0;
    arguments.json ? print(cluster_json(status, whole)) : print_table(status);
    if (status.shards.empty()) complain("no node is running; `earmark serve` starts one");
    for (const auto& [shard, shards, nodes] : status.shards) {
      if (nodes == 0) complain(fmt::format("shard {}/{} has no node that is ready", shard, shards));
    }
    return whole ? Exit::done : Exit::error;
  }

 private:
  static void print_table(const ClusterStatus& status) {
    if (!status.nodes.empty()) print("shard    state           lag      hours  node");
    for (const NodeStatus& node : status.nodes) {
      const char* const state = !node.alive ? "dead" : (node.ready ? "ready" : "catching up");
      print(fmt::format(
          "{:9}{}{:8}{:11.1f}  {}", fmt::format("{}/{}", node.shard, node.shards),
          styled(node.alive && node.ready ? Style::good : Style::bad, fmt::format("{:11}", state)), node.lag,
          node.hours, styled(Style::plain, node.url)));
    }
    if (status.jobs > 0) print(counted(status.jobs, "file") + " in the queue");
  }
};

}  // namespace

std::unique_ptr<Command> cluster_command() { return std::make_unique<ClusterCommand>(); }

}  // namespace earmark
