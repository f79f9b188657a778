#include <csignal>

#include "cli/command.h"
#include "cli/console.h"
#include "report/json.h"
#include "server/server.h"
#include "support/module.h"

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
        {{"--host", "ADDRESS", "Listen here (default: 127.0.0.1); off loopback it needs a token",
          &options_.host},
         {"--port", "N", "0 picks a free port (default: 8080)", &options_.port, 0, 65535},
         {"--token", "SECRET", "Require this token (default: $EARMARK_TOKEN)", &options_.token},
         {"--cert", "FILE", "Serve HTTPS with this PEM certificate, which phones need for the microphone",
          &options_.certificate},
         {"--key", "FILE", "The certificate's PEM key", &options_.key},
         {"--allow-host", "NAME", "Also answer to this host name; may be repeated", &options_.allowed_hosts},
         {"--max-upload", "MIB", "Refuse larger uploads (default: 512)", &options_.most_upload_mib, 1, 65536},
         {"--jobs", "N", "Search N clips at once (default: one a core)", &jobs_, 1, 256}},
        {"earmark serve", "EARMARK_TOKEN=secret earmark serve --host 0.0.0.0 --cert cert.pem --key key.pem"}};
  }

  Exit run(const Arguments& arguments) override {
    if (const char* const token = std::getenv("EARMARK_TOKEN"); token != nullptr && options_.token.empty())
      options_.token = token;
    options_.jobs = static_cast<unsigned>(jobs_);
    options_.on_error = warn;
    std::signal(SIGPIPE, SIG_IGN);  // OpenSSL writes to sockets that a client may have closed
    const auto announce = [&](const std::string& url) {
      arguments.json ? print(message_json("url", url)) : print_text("Serving at " + url);
    };
    module_function<Serve>("server", "earmark_serve")(arguments.library, options_, catch_stop_signals(),
                                                      announce);
    return Exit::done;
  }

 private:
  ServerOptions options_;
  int jobs_ = 0;
};

}  // namespace

std::unique_ptr<Command> serve_command() { return std::make_unique<ServeCommand>(); }

}  // namespace earmark
