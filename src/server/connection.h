#pragma once

#include <httplib.h>

#include <atomic>

#include "support/owned.h"

namespace earmark {

/// A client's socket, plain or TLS. cpp-httplib's own stream lets a client send headers without end, or a
/// byte every few seconds for ever; this one hangs up on both.
class Connection final : public httplib::Stream {
 public:
  /// Takes over `socket`. `tls` is null for plain HTTP. Once `stopping` is set, it waits for no new request.
  Connection(int socket, SSL_CTX* tls, const std::atomic<bool>& stopping);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() override;

  [[nodiscard]] bool is_readable() const override { return true; }
  [[nodiscard]] bool is_writable() const override { return true; }
  ssize_t read(char* into, size_t size) override;
  ssize_t write(const char* from, size_t size) override;
  void get_remote_ip_and_port(std::string& address, int& port) const override;
  void get_local_ip_and_port(std::string& address, int& port) const override;
  [[nodiscard]] int socket() const override { return socket_; }

 private:
  template <class Plain, class Secure>
  ssize_t transfer(short events, double& patience, Plain plain, Secure secure);
  bool wait(short events, double& patience) const;

  int socket_;
  Owned<SSL, SSL_free> tls_;
  const std::atomic<bool>& stopping_;
  std::string buffer_;
  size_t taken_ = 0;
  size_t line_bytes_ = 0;
  bool heard_ = false;
  double patience_;  ///< seconds that the client may yet keep us waiting for its request
};

}  // namespace earmark
