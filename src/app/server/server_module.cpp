#include "app/server/server.h"

extern "C" EARMARK_API void earmark_serve(const std::filesystem::path& library,
                                          const earmark::ServerOptions& options, const std::stop_token& stop,
                                          const std::function<void(const std::string&)>& on_listening) {
  static_assert(std::is_same_v<decltype(earmark_serve), earmark::Serve>);
  earmark::run_server(library, options, stop, on_listening);
}
