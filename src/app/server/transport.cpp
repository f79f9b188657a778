// The only file that knows Boost.Beast and Asio.

#include "app/server/transport.h"

#include <poll.h>

#include <future>
#include <list>
#include <utility>  // Asio 1.74 leaves it out

// clang-format off
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/write.hpp>
// clang-format on

#include "app/server/refusal.h"
#include "core/base/fail.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"

namespace earmark {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Tcp = asio::ip::tcp;

/// A connection's thread mostly waits, so slow clients hold up nobody until there are this many.
constexpr size_t kMostConnections = 256;
/// This many more are told that the server is busy; the rest are dropped.
constexpr size_t kMostRefused = 128;
constexpr size_t kMostHeaderBytes = 32768;
constexpr size_t kBlockBytes = 65536;
constexpr double kPatienceSeconds = 10;
/// Each time this much arrives, the client wins back a second.
constexpr double kBytesForASecond = 2048;
/// A browser pauses the download of a song while it plays what it has.
constexpr double kWritePatienceSeconds = 30;
constexpr int kSliceMilliseconds = 100;

/// A socket whose reads and writes fail once the client is too slow. It is what Asio calls a SyncStream.
class TimedSocket {
 public:
  using lowest_layer_type = Tcp::socket::lowest_layer_type;  // NOLINT(readability-identifier-naming)

  TimedSocket(Tcp::socket socket, std::stop_token stop) : socket_(std::move(socket)), stop_(std::move(stop)) {
    socket_.non_blocking(true);
    socket_.set_option(Tcp::no_delay(true));
  }

  lowest_layer_type& lowest_layer() { return socket_.lowest_layer(); }

  size_t read_some(const auto& buffers, error_code& error) {
    const size_t count = retry(POLLIN, patience_, error, [&] { return socket_.read_some(buffers, error); });
    patience_ = std::min(patience_ + static_cast<double>(count) / kBytesForASecond, kPatienceSeconds);
    heard_ |= count > 0;
    return count;
  }

  size_t write_some(const auto& buffers, error_code& error) {
    double patience = kWritePatienceSeconds;
    return retry(POLLOUT, patience, error, [&] { return socket_.write_some(buffers, error); });
  }

  size_t read_some(const auto& buffers) {
    return or_throw([&](error_code& error) { return read_some(buffers, error); });
  }
  size_t write_some(const auto& buffers) {
    return or_throw([&](error_code& error) { return write_some(buffers, error); });
  }

  /// Closing with a refused upload unread would reset the connection, and the client might lose the reason.
  void linger() {
    error_code error;
    socket_.shutdown(Tcp::socket::shutdown_send, error);
    std::vector<char> block(kBlockBytes);
    for (const Stopwatch lingering; !error && (patience_ = 1 - lingering.seconds()) > 0;)
      read_some(asio::buffer(block), error);
  }

 private:
  static size_t or_throw(auto transfer) {
    error_code error;
    const size_t count = transfer(error);
    if (error) throw boost::system::system_error(error);
    return count;
  }

  size_t retry(short events, double& patience, error_code& error, auto transfer) {
    constexpr double kHasteWhenStopping = 4;
    for (bool last = false;;) {
      const size_t count = transfer();
      if (error != asio::error::would_block) return count;
      error = asio::error::timed_out;
      if (patience <= 0 || last) return 0;
      const Stopwatch stopwatch;
      pollfd wanted{socket_.native_handle(), events, 0};
      poll(&wanted, 1, kSliceMilliseconds);
      patience -=
          stopwatch.seconds() * (stop_.stop_requested() && events == POLLOUT ? kHasteWhenStopping : 1);
      last = stop_.stop_requested() && !heard_;
    }
  }

  Tcp::socket socket_;
  std::stop_token stop_;
  double patience_ = kPatienceSeconds;  ///< for the rest of the request
  bool heard_ = false;
};

/// One request and its response.
template <class Stream>
class Exchange {
 public:
  explicit Exchange(Stream& stream) : stream_(stream) {
    parser_.header_limit(kMostHeaderBytes);
    parser_.body_limit(UINT64_MAX);  // the routes set their own
    buffer_.reserve(kBlockBytes);
  }

  void run(Transport::Handler& handler, const std::string& local_address) {
    error_code error;
    const size_t size = http::read_header(stream_, buffer_, parser_, error);
    if (error == http::error::header_limit || size > kMostHeaderBytes)
      return send(handler.refuse(
          413, fmt::format("the headers are larger than the limit of {} KiB", kMostHeaderBytes >> 10U)));
    if (error) return parser_.got_some() ? send(handler.refuse(400, "a malformed request")) : void();
    Request request;
    request.method = text_of(parser_.get().method_string());
    request.aim_at(text_of(parser_.get().target()));
    for (const auto& field : parser_.get())
      request.headers.emplace(ascii_lower(text_of(field.name_string())), text_of(field.value()));
    request.local_address = local_address;
    request.read_body = [&](const ByteSink& sink) {
      read_body(ascii_lower(request.header("expect")) == "100-continue", sink);
    };
    send(handler.answer(request), request.method != "HEAD");
  }

  void send(const Response& response, bool with_body = true) {
    http::response<http::buffer_body> message(static_cast<http::status>(response.status), 11);
    for (const auto& [name, value] : response.headers) message.set(name, value);
    message.set(http::field::content_type, response.type);
    message.content_length(response.file ? static_cast<uint64_t>(response.end - response.begin)
                                         : response.body.size());
    message.keep_alive(false);  // so that a refused upload is never mistaken for the next request
    http::response_serializer<http::buffer_body> serializer(message);
    error_code error;
    http::write_header(stream_, serializer, error);
    if (with_body && !error) asio::write(stream_, asio::buffer(response.body), error);
    for (int64_t at = response.begin; with_body && !error && at < response.end; at += kBlockBytes)
      asio::write(stream_,
                  asio::buffer(response.file->bytes(
                      at, std::min<size_t>(static_cast<size_t>(response.end - at), kBlockBytes))),
                  error);
  }

 private:
  static std::string text_of(boost::beast::string_view text) { return {text.data(), text.size()}; }

  void read_body(bool awaits_leave, const ByteSink& sink) {
    error_code error;
    if (awaits_leave)
      asio::write(stream_, asio::buffer(std::string_view("HTTP/1.1 100 Continue\r\n\r\n")), error);
    std::vector<char> block(kBlockBytes);
    while (!parser_.is_done()) {
      parser_.get().body().data = block.data();
      parser_.get().body().size = block.size();
      http::read(stream_, buffer_, parser_, error);
      if (error && error != http::error::need_buffer)
        throw Refusal(400, "the upload is malformed, cut short or too slow");
      sink({block.data(), block.size() - parser_.get().body().size});
    }
  }

  Stream& stream_;
  boost::beast::flat_buffer buffer_{2 * kBlockBytes};
  http::request_parser<http::buffer_body> parser_;
};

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
    const std::string local_address = socket.local_endpoint().address().to_string();
    const auto exchange_over = [&](auto& stream) {
      Exchange exchange(stream);
      busy ? exchange.send(handler.refuse(503, "the server has too many connections; try again shortly"))
           : exchange.run(handler, local_address);
    };
    TimedSocket plain(std::move(socket), stop);
    if (tls) {
      asio::ssl::stream<TimedSocket&> secure(plain, *tls);
      secure.handshake(asio::ssl::stream_base::server);
      exchange_over(secure);
    } else {
      exchange_over(plain);
    }
    plain.linger();
  }

  const ServerOptions& options;
  std::optional<asio::ssl::context> tls;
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
    poll(&arrival, 1, kSliceMilliseconds);
    last = stop.stop_requested();  // those who have already connected are still served
    error_code error;
    do {
      talks.remove_if([](const std::future<void>& each) {
        return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
      });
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
