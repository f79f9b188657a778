#include "server/server.h"

extern "C" EARMARK_API void earmark_serve(const std::filesystem::path& library,
                                          const earmark::ServerOptions& options,
                                          const std::atomic<bool>& stopping,
                                          const std::function<void(const std::string&)>& on_listening) {
  static_assert(std::is_same_v<decltype(earmark_serve), earmark::Serve>);
  earmark::Collection collection(library);
  earmark::Server server(collection, options, stopping);
  on_listening(server.url());
  server.run();
}
