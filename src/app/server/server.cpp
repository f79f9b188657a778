#include "app/server/server.h"

#include <thread>

#include "app/server/guard.h"
#include "app/server/routes.h"
#include "core/base/fail.h"
#include "library/support/stop.h"

namespace earmark {

void run_server(const std::filesystem::path& library, ServerOptions options, const std::stop_token& stop,
                const std::function<void(const std::string&)>& on_listening) {
  // The other nodes read the roster every second, and call this one until they have.
  constexpr double kFarewellSeconds = 2;
  if (!options.has_tokens() && !is_loopback(options.host))
    fail(Error::Kind::input, "--host {} lets other machines in, so it needs --token or $EARMARK_TOKEN",
         options.host);
  check_callers(options);
  options.node.token = options.token.empty() ? options.admin_token : options.token;
  options.node.on_trouble = options.on_error;
  std::optional<SongDesk> desk;
  if (!options.admin_token.empty()) desk.emplace(library, options.uploads, stop);
  std::optional<Node> node;
  if (is_shared_library(library)) node.emplace(library, options.node);
  Routes routes(node ? node->library() : Library::open(library), node ? &*node : nullptr,
                desk ? &*desk : nullptr, options);
  Transport transport(options);
  if (node) {
    const bool everywhere = options.host == "0.0.0.0" || options.host == "::";
    const std::string url = options.advertised.empty()
                                ? transport.url(everywhere ? machine_name() : options.host)
                                : options.advertised;
    options.allowed_hosts.push_back(host_in(url.substr(std::min(url.find("//"), url.size() - 2) + 2)));
    node->advertise(url, url.starts_with("https") ? transport.key_digest() : "");
  }
  on_listening(transport.url(options.host));
  std::stop_source closing;
  const std::jthread closer([&](const std::stop_token& failed) {
    while (!failed.stop_requested() && pause_for(1, stop)) {
    }
    if (node) node->withdraw();
    if (node) pause_for(kFarewellSeconds, failed);
    closing.request_stop();
  });
  transport.serve(routes, closing.get_token());
}

}  // namespace earmark
