#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/signals.h"
#include "app/monitor/play_log.h"
#include "app/report/json.h"
#include "app/server/server.h"
#include "core/base/fail.h"
#include "library/support/module.h"
#include "library/support/text.h"

namespace earmark {
namespace {

class ServeCommand final : public Command {
 public:
  Description describe() override {
    return {
        "serve",
        "",
        0,
        0,
        "Serve a web page that listens, and an HTTP API",
        {{"--host", "ADDRESS", "Listen here; off loopback it needs a token", &options_.host, "127.0.0.1"},
         {"--port", "N", "0 picks a free port", &options_.port, "8080", 0, 65535},
         {"--token", "SECRET",
          "Require this token to read. $EARMARK_CLIENT_TOKEN may only name clips, and $EARMARK_ADMIN_TOKEN "
          "may change songs too",
          &options_.token, "$EARMARK_TOKEN"},
         {"--cert", "FILE", "Serve HTTPS with this PEM certificate, which phones need for the microphone",
          &options_.certificate},
         {"--key", "FILE", "The certificate's PEM key", &options_.key},
         {"--allow-host", "NAME", "Also answer to this host name; may be repeated", &options_.allowed_hosts},
         {"--allow-origin", "ORIGIN", "Let the pages of this site call the server; may be repeated",
          &options_.allowed_origins},
         {"--trust-proxy", "ADDRESS", "Tell clients apart by this proxy's X-Forwarded-For; may be repeated",
          &options_.proxies},
         {"--client-rate", "N", "Requests a minute for each address that has the client's token",
          &options_.client_requests_a_minute, "120", 1, 1e6},
         {"--uploads", "DIR", "Keep the songs that the admin posts here", &options_.uploads},
         {"--max-upload", "MIB", "Refuse larger uploads", &options_.most_upload_mib, "512", 1, 65536},
         {"--log", "FILE", "Also show the stations and plays in this log of `earmark monitor`",
          &options_.log},
         {"--cache", "DIR", "On PostgreSQL: keep this node's index here", &cache_,
          "earmark in $XDG_CACHE_HOME"},
         {"--shard", "K/N", "On PostgreSQL: hold the Kth of N shares of the songs, with N up to 1024",
          &shard_, "1/1"},
         {"--advertise", "URL", "On PostgreSQL: where the other nodes reach this one", &options_.advertised,
          "where it listens"},
         jobs_option(jobs_, "Search N clips at once")},
        {"earmark serve", "EARMARK_TOKEN=secret earmark serve --host 0.0.0.0 --cert cert.pem --key key.pem"}};
  }

  Exit run(const Arguments& arguments) override {
    if (options_.token.empty()) options_.token = from_environment("EARMARK_TOKEN");
    options_.client_token = from_environment("EARMARK_CLIENT_TOKEN");
    options_.admin_token = from_environment("EARMARK_ADMIN_TOKEN");
    options_.jobs = static_cast<unsigned>(jobs_);
    options_.on_error = complain;
    take_cluster_options(arguments.library);
    if (!options_.log.empty()) PlayLog(options_.log).stations();  // so that a slip shows now
    const auto announce = [&](const std::string& url) {
      arguments.json ? print(message_json("url", url)) : print_text("Serving at " + url);
    };
    module_function<Serve>("server", "earmark_serve")(arguments.library, options_, catch_stop_signals(),
                                                      announce);
    return Exit::done;
  }

 private:
  void take_cluster_options(const std::filesystem::path& library) {
    if (!is_shared_library(library) && !(shard_ + cache_ + options_.advertised).empty())
      fail(Error::Kind::input, "--cache, --shard and --advertise are for a library on PostgreSQL");
    options_.node.cache = cache_;
    if (shard_.empty()) return;
    const size_t slash = shard_.find('/');
    const auto shard = number_in<int>(shard_.substr(0, slash));
    const auto shards = number_in<int>(shard_.substr(slash + 1));
    if (slash == std::string::npos || !shard || !shards)
      fail(Error::Kind::input, "--shard is K/N, such as 2/4, and not \"{}\"", shard_);
    options_.node.shard = *shard;
    options_.node.shards = *shards;
  }

  ServerOptions options_;
  std::string cache_;
  std::string shard_;
  int jobs_ = 0;
};

}  // namespace

std::unique_ptr<Command> serve_command() { return std::make_unique<ServeCommand>(); }

}  // namespace earmark
