#pragma once

// A client's connection, as Boost.Asio sees it.

#include <poll.h>

#include <atomic>
#include <optional>
#include <stop_token>
#include <utility>  // Asio 1.74 leaves it out

// clang-format off
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/beast/core/role.hpp>
// clang-format on

#include "library/support/stopwatch.h"

namespace earmark {

namespace asio = boost::asio;
using boost::system::error_code;
using Tcp = asio::ip::tcp;

/// A socket whose reads and writes fail once the client is too slow.
class TimedSocket {
 public:
  static constexpr size_t kBlockBytes = 65536;
  static constexpr int kSliceMilliseconds = 100;

  using lowest_layer_type = Tcp::socket::lowest_layer_type;  // NOLINT(readability-identifier-naming)

  /// While it is `crowded`, a connection that is idle gives up its place.
  TimedSocket(Tcp::socket socket, std::stop_token stop, const std::atomic<bool>& crowded)
      : socket_(std::move(socket)), stop_(std::move(stop)), crowded_(crowded) {
    socket_.non_blocking(true);
    socket_.set_option(Tcp::no_delay(true));
  }

  lowest_layer_type& lowest_layer() { return socket_.lowest_layer(); }

  [[nodiscard]] bool may_stay_open() const { return !stop_.stop_requested() && !crowded_; }
  void await_another_request() {
    patience_ = kIdleSeconds;
    heard_ = false;
    reused_ = true;
  }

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

  /// Closing with a refused upload unread would reset the connection, and the client might lose the reason.
  void linger() {
    error_code error;
    if (reused_ && !heard_) return;  // nothing is on its way
    socket_.shutdown(Tcp::socket::shutdown_send, error);
    std::vector<char> block(kBlockBytes);
    for (const Stopwatch lingering; !error && (patience_ = 1 - lingering.seconds()) > 0;)
      read_some(asio::buffer(block), error);
  }

 private:
  static constexpr double kPatienceSeconds = 10;
  /// Between two requests. A proxy should close its own idle connections sooner.
  static constexpr double kIdleSeconds = 30;
  /// Each time this much arrives, the client wins back a second.
  static constexpr double kBytesForASecond = 2048;
  /// A browser pauses the download of a song while it plays what it has.
  static constexpr double kWritePatienceSeconds = 30;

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
      last = !heard_ && (stop_.stop_requested() || (reused_ && crowded_));
    }
  }

  Tcp::socket socket_;
  std::stop_token stop_;
  const std::atomic<bool>& crowded_;
  double patience_ = kPatienceSeconds;  ///< for the rest of the request
  bool heard_ = false;
  bool reused_ = false;
};

/// A socket with or without TLS. It is what Asio calls a SyncStream.
class Channel {
 public:
  using executor_type = Tcp::socket::executor_type;  // NOLINT(readability-identifier-naming)

  Channel(TimedSocket& plain, asio::ssl::context* tls) : plain_(plain) {
    if (tls != nullptr) secure_.emplace(plain_, *tls).handshake(asio::ssl::stream_base::server);
  }

  executor_type get_executor() { return plain_.lowest_layer().get_executor(); }

  size_t read_some(const auto& buffers, error_code& error) {
    asio::mutable_buffer first;
    for (auto at = asio::buffer_sequence_begin(buffers);
         at != asio::buffer_sequence_end(buffers) && first.size() == 0; ++at)
      first = *at;
    return secure_ ? secure_->read_some(first, error) : plain_.read_some(first, error);
  }

  size_t write_some(const auto& buffers, error_code& error) {
    joined_.resize(std::min(asio::buffer_size(buffers), TimedSocket::kBlockBytes));
    const asio::const_buffer all(joined_.data(), asio::buffer_copy(asio::buffer(joined_), buffers));
    return secure_ ? secure_->write_some(all, error) : plain_.write_some(all, error);
  }

  size_t read_some(const auto& buffers) {
    return or_throw([&](error_code& error) { return read_some(buffers, error); });
  }
  size_t write_some(const auto& buffers) {
    return or_throw([&](error_code& error) { return write_some(buffers, error); });
  }

 private:
  static size_t or_throw(auto transfer) {
    error_code error;
    const size_t count = transfer(error);
    if (error) throw boost::system::system_error(error);
    return count;
  }

  TimedSocket& plain_;
  std::optional<asio::ssl::stream<TimedSocket&>> secure_;
  std::string joined_;
};

/// Beast calls this when a WebSocket closes. The socket's owner does that.
inline void teardown(boost::beast::role_type /*role*/, Channel& /*channel*/, error_code& error) {
  error = {};
}

}  // namespace earmark
