#include "app/server/transport.h"

#include <future>
#include <list>

#include "app/server/exchange.h"
#include "core/base/fail.h"

namespace earmark {
namespace {

/// A connection's thread mostly waits, so slow clients hold up nobody until there are this many.
constexpr size_t kMostConnections = 256;
/// From this many on, none is kept open for another request.
constexpr size_t kCrowdedConnections = 192;
/// This many more are told that the server is busy; the rest are dropped.
constexpr size_t kMostRefused = 128;

std::optional<asio::ssl::context> load_tls(const ServerOptions& options) {
  if (options.certificate.empty() != options.key.empty())
    fail(Error::Kind::input, "--cert and --key go together");
  if (options.certificate.empty()) return std::nullopt;
  asio::ssl::context tls(asio::ssl::context::tls_server);
  SSL_CTX_set_min_proto_version(tls.native_handle(), TLS1_2_VERSION);
  error_code error;
  tls.use_certificate_chain_file(options.certificate, error);
  if (error) fail(Error::Kind::input, "{}: missing, or not a certificate in PEM form", options.certificate);
  tls.use_private_key_file(options.key, asio::ssl::context::pem, error);
  if (error || SSL_CTX_check_private_key(tls.native_handle()) != 1)
    fail(Error::Kind::input, "{}: missing, or not that certificate's key in PEM form", options.key);
  return tls;
}

}  // namespace

struct Transport::Parts {
  explicit Parts(const ServerOptions& its_options) : options(its_options), tls(load_tls(options)) {}

  void talk(Tcp::socket socket, Handler& handler, bool busy, const std::stop_token& stop) {
    Request blank;
    blank.local_address = socket.local_endpoint().address().to_string();
    blank.remote_address = socket.remote_endpoint().address().to_string();
    blank.stop = stop;
    TimedSocket plain(std::move(socket), stop, crowded);
    Channel channel(plain, tls ? &*tls : nullptr);
    busy ? turn_away(channel, handler.refuse(503, "the server has too many connections; try again shortly"))
         : exchange_over(plain, channel, handler, blank);
    plain.linger();
  }

  const ServerOptions& options;
  std::optional<asio::ssl::context> tls;
  std::atomic<bool> crowded = false;
  asio::io_context context;
  Tcp::acceptor acceptor{context};
};

Transport::Transport(const ServerOptions& options) : parts_(std::make_unique<Parts>(options)) {
  try {
    const Tcp::endpoint place =
        Tcp::resolver(parts_->context)
            .resolve(options.host, std::to_string(options.port), Tcp::resolver::passive)
            .begin()
            ->endpoint();
    parts_->acceptor.open(place.protocol());
    parts_->acceptor.set_option(Tcp::acceptor::reuse_address(true));
    parts_->acceptor.bind(place);
    parts_->acceptor.listen();
    parts_->acceptor.non_blocking(true);
  } catch (const boost::system::system_error& error) {
    fail(Error::Kind::system, "cannot listen on {} port {}: {}", options.host, options.port,
         error.code().message());
  }
}

Transport::~Transport() = default;

std::string Transport::url(const std::string& host) const {
  return fmt::format("{}://{}:{}/", parts_->tls ? "https" : "http",
                     host.find(':') != std::string::npos ? "[" + host + "]" : host,
                     parts_->acceptor.local_endpoint().port());
}

std::string Transport::key_digest() const {
  if (!parts_->tls) return "";
  unsigned char* key = nullptr;
  const int size =
      i2d_X509_PUBKEY(X509_get_X509_PUBKEY(SSL_CTX_get0_certificate(parts_->tls->native_handle())), &key);
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(key, static_cast<size_t>(size), digest.data());
  OPENSSL_free(key);
  std::array<unsigned char, size_t{2} * SHA256_DIGEST_LENGTH> text{};
  return {text.begin(), text.begin() + EVP_EncodeBlock(text.data(), digest.data(), SHA256_DIGEST_LENGTH)};
}

void Transport::serve(Handler& handler, const std::stop_token& stop) {
  std::list<std::future<void>> talks;  // each waits for its thread when it goes
  const auto talk = [&](Tcp::socket socket, bool busy) {
    try {
      parts_->talk(std::move(socket), handler, busy, stop);
    } catch (const boost::system::system_error&) {
      // The client has gone, or speaks no TLS.
    } catch (const std::exception& error) {
      parts_->options.on_error(error.what());
    }
  };
  for (bool last = false; !last;) {
    pollfd arrival{parts_->acceptor.native_handle(), POLLIN, 0};
    poll(&arrival, 1, TimedSocket::kSliceMilliseconds);
    last = stop.stop_requested();  // those who have already connected are still served
    error_code error;
    do {
      talks.remove_if([](const std::future<void>& each) {
        return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
      });
      parts_->crowded = talks.size() >= kCrowdedConnections;
      Tcp::socket socket = parts_->acceptor.accept(error);
      try {
        if (!error && talks.size() < kMostConnections + kMostRefused)
          talks.push_back(
              std::async(std::launch::async, talk, std::move(socket), talks.size() >= kMostConnections));
      } catch (const std::system_error& failure) {
        parts_->options.on_error(failure.what());
      }
    } while (!error);
    if (error != asio::error::would_block)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));  // out of descriptors
  }
  parts_->acceptor.close();
}

}  // namespace earmark
