#include "server/server.h"

#include <poll.h>

#include "report/json.h"
#include "server/connection.h"
#include "server/guard.h"
#include "server/routes.h"
#include "support/fail.h"

namespace earmark {
namespace {

/// Each connection has a thread, which mostly waits, so slow clients hold up nobody until there are this
/// many.
constexpr size_t kMostConnections = 256;
/// This many more are told that the server is busy; the rest are dropped.
constexpr size_t kMostRefused = 128;

Owned<SSL_CTX, SSL_CTX_free> load_tls(const ServerOptions& options) {
  if (options.certificate.empty() != options.key.empty())
    fail(Error::Kind::input, "--cert and --key go together");
  if (options.certificate.empty()) return nullptr;
  Owned<SSL_CTX, SSL_CTX_free> tls(SSL_CTX_new(TLS_server_method()));
  SSL_CTX_set_min_proto_version(tls.get(), TLS1_2_VERSION);
  if (SSL_CTX_use_certificate_chain_file(tls.get(), options.certificate.c_str()) != 1) {
    fail(Error::Kind::input, "{}: missing, or not a certificate in PEM form", options.certificate);
  }
  if (SSL_CTX_use_PrivateKey_file(tls.get(), options.key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(tls.get()) != 1) {
    fail(Error::Kind::input, "{}: missing, or not that certificate's key in PEM form", options.key);
  }
  return tls;
}

}  // namespace

/// cpp-httplib parses, routes and answers. Accepting is done here, to bound and time the connections.
class Server::Listener final : public httplib::Server {
 public:
  Listener(Collection& collection, ServerOptions options, const std::atomic<bool>& stopping)
      : options_(std::move(options)),
        tls_(load_tls(options_)),
        routes_(*this, collection, options_),
        stopping_(stopping) {
    if (options_.token.empty() && !is_loopback(options_.host)) {
      fail(Error::Kind::input, "--host {} lets other machines in, so it needs --token or $EARMARK_TOKEN",
           options_.host);
    }
    set_tcp_nodelay(true);
    set_socket_options([](int socket) {  // the library's default would let two servers share a port
      const int yes = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
    port_ = options_.port == 0 ? bind_to_any_port(options_.host)
                               : (bind_to_port(options_.host, options_.port) ? options_.port : -1);
    if (port_ < 0)
      fail(Error::Kind::system, "cannot listen on {} port {}: {}", options_.host, options_.port,
           cause(errno));
    ::listen(svr_sock_, SOMAXCONN);  // its backlog is five
    fcntl(svr_sock_, F_SETFL, O_NONBLOCK);
  }

  [[nodiscard]] std::string url() const {
    const bool v6 = options_.host.find(':') != std::string::npos;
    return fmt::format("{}://{}:{}/", tls_ ? "https" : "http", v6 ? "[" + options_.host + "]" : options_.host,
                       port_);
  }

  void serve() {
    for (bool last = false; !last;) {
      pollfd arrival{svr_sock_, POLLIN, 0};
      poll(&arrival, 1, 100);
      last = stopping_;  // those who have already connected are still served
      for (int socket = 0; (socket = accept4(svr_sock_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;)
        start_thread(socket);
      if (errno != EAGAIN) std::this_thread::sleep_for(std::chrono::milliseconds(10));  // out of descriptors
    }
    ::shutdown(svr_sock_, SHUT_RDWR);
    std::unique_lock lock(mutex_);
    all_done_.wait(lock, [&] { return connections_ == 0; });
    close(svr_sock_.exchange(INVALID_SOCKET));
  }

 private:
  void start_thread(int socket) {
    const std::lock_guard lock(mutex_);
    try {
      if (connections_ < kMostConnections + kMostRefused) {
        std::thread(&Listener::talk, this, socket, connections_ >= kMostConnections).detach();
        ++connections_;
        return;
      }
    } catch (const std::system_error& error) {
      options_.on_error(error.what());
    }
    close(socket);
  }

  /// One request for each connection: a refused upload is then never mistaken for the next request.
  void talk(int socket, bool busy) {
    try {
      Connection connection(socket, tls_.get(), stopping_);
      bool closed = false;
      if (busy) {
        const std::string body =
            message_json("error", "the server has too many connections; try again shortly");
        static_cast<httplib::Stream&>(connection)
            .write(fmt::format("HTTP/1.1 503 Service Unavailable\r\nRetry-After: 1\r\nConnection: "
                               "close\r\nContent-Type: application/json\r\n"
                               "Content-Length: {}\r\n\r\n{}",
                               body.size(), body));
      } else {
        process_request(connection, true, closed, [](httplib::Request& request) {
          if (!honours_range(request)) request.ranges.clear();
          request.headers.erase("Accept-Encoding");  // its Brotli takes longer than a search
        });
      }
    } catch (const std::exception& error) {
      options_.on_error(error.what());
    }
    const std::lock_guard lock(mutex_);
    --connections_;
    all_done_.notify_all();
  }

  ServerOptions options_;
  Owned<SSL_CTX, SSL_CTX_free> tls_;
  Routes routes_;
  const std::atomic<bool>& stopping_;
  int port_ = 0;
  std::mutex mutex_;
  std::condition_variable all_done_;
  size_t connections_ = 0;
};

Server::Server(Collection& collection, const ServerOptions& options, const std::atomic<bool>& stopping)
    : listener_(std::make_unique<Listener>(collection, options, stopping)) {}

Server::~Server() = default;

std::string Server::url() const { return listener_->url(); }

void Server::run() { listener_->serve(); }

}  // namespace earmark
