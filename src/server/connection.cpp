#include "server/connection.h"

#include <poll.h>

#include "support/stopwatch.h"

namespace earmark {
namespace {

constexpr double kPatienceSeconds = 10;
/// Each time this much arrives, the client wins back a second.
constexpr double kBytesForASecond = 2048;
/// A browser pauses the download of a song while it plays what it has.
constexpr double kWritePatienceSeconds = 30;
constexpr double kLingerSeconds = 1;
constexpr size_t kMostHeaderBytes = 32768;
constexpr size_t kBufferBytes = 65536;

void describe(int (*name_of)(int, sockaddr*, socklen_t*), int socket, std::string& address, int& port) {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;
  auto* const raw = reinterpret_cast<sockaddr*>(&storage);
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> service{};
  if (name_of(socket, raw, &size) == 0 && getnameinfo(raw, size, host.data(), host.size(), service.data(),
                                                      service.size(), NI_NUMERICHOST | NI_NUMERICSERV) == 0) {
    address = host.data();
    port = std::stoi(service.data());
  }
}

}  // namespace

Connection::Connection(int socket, SSL_CTX* tls, const std::atomic<bool>& stopping)
    : socket_(socket),
      tls_(tls != nullptr ? SSL_new(tls) : nullptr),
      stopping_(stopping),
      patience_(kPatienceSeconds) {
  fcntl(socket, F_SETFL, O_NONBLOCK);
  if (!tls_) return;
  SSL_set_fd(tls_.get(), socket);
  SSL_set_accept_state(tls_.get());  // the first read shakes hands
}

Connection::~Connection() {
  if (tls_ && SSL_is_init_finished(tls_.get()) != 0) SSL_shutdown(tls_.get());
  // Closing with a refused upload unread would reset the connection, and the client might lose the reason.
  shutdown(socket_, SHUT_WR);
  const Stopwatch lingering;
  buffer_.resize(kBufferBytes);
  for (double patience = kLingerSeconds; lingering.seconds() < kLingerSeconds && wait(POLLIN, patience);) {
    if (recv(socket_, buffer_.data(), buffer_.size(), 0) <= 0) break;
  }
  close(socket_);
}

bool Connection::wait(short events, double& patience) const {
  constexpr int kSliceMilliseconds = 100;
  constexpr double kHasteWhenStopping = 4;
  while (patience > 0) {
    const Stopwatch stopwatch;
    pollfd wanted{socket_, events, 0};
    const int ready = poll(&wanted, 1, kSliceMilliseconds);
    patience -= stopwatch.seconds() * (stopping_ && events == POLLOUT ? kHasteWhenStopping : 1);
    if (ready > 0) return true;
    if (stopping_ && !heard_) break;
  }
  return false;
}

template <class Plain, class Secure>
ssize_t Connection::transfer(short events, double& patience, Plain plain, Secure secure) {
  for (;;) {
    if (!tls_) {
      const ssize_t count = plain();
      if (count >= 0 || (errno != EAGAIN && errno != EINTR)) return count;
    } else {
      ERR_clear_error();
      const int count = secure();
      const int status = SSL_get_error(tls_.get(), count);
      if (status == SSL_ERROR_NONE || status == SSL_ERROR_ZERO_RETURN) return count;
      if (status != SSL_ERROR_WANT_READ && status != SSL_ERROR_WANT_WRITE) return -1;
      events = status == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    }
    if (!wait(events, patience)) return -1;
  }
}

ssize_t Connection::read(char* into, size_t size) {
  // The library reads lines, and nothing else, a byte at a time.
  line_bytes_ = size == 1 ? line_bytes_ + 1 : 0;
  if (line_bytes_ > kMostHeaderBytes) return -1;
  if (taken_ == buffer_.size()) {
    buffer_.resize(kBufferBytes);
    taken_ = 0;
    const ssize_t count = transfer(
        POLLIN, patience_, [&] { return recv(socket_, buffer_.data(), kBufferBytes, 0); },
        [&] { return SSL_read(tls_.get(), buffer_.data(), kBufferBytes); });
    buffer_.resize(static_cast<size_t>(std::max<ssize_t>(count, 0)));
    if (count <= 0) return count;
    heard_ = true;
    patience_ = std::min(patience_ + static_cast<double>(count) / kBytesForASecond, kPatienceSeconds);
  }
  const size_t count = buffer_.copy(into, size, taken_);
  taken_ += count;
  return static_cast<ssize_t>(count);
}

ssize_t Connection::write(const char* from, size_t size) {
  double patience = kWritePatienceSeconds;
  return transfer(
      POLLOUT, patience, [&] { return send(socket_, from, size, MSG_NOSIGNAL); },
      [&] { return SSL_write(tls_.get(), from, static_cast<int>(size)); });
}

void Connection::get_remote_ip_and_port(std::string& address, int& port) const {
  describe(getpeername, socket_, address, port);
}

void Connection::get_local_ip_and_port(std::string& address, int& port) const {
  describe(getsockname, socket_, address, port);
}

}  // namespace earmark
