#pragma once

#include "library/audio/container.h"

namespace earmark {

/// A client of HTTP and HTTPS, which keeps its connections and cookies from one request to the next.
/// An Error gives the client's name and never an address, since one that a server gave may hold a secret in
/// any part.
class Web {
 public:
  explicit Web(std::string its_name) : name(std::move(its_name)) {}
  Web(const Web&) = delete;
  Web& operator=(const Web&) = delete;
  virtual ~Web() = default;

  struct Reply {
    std::string address;               ///< after redirections
    std::optional<int64_t> size;       ///< if the server states it
    std::unique_ptr<ByteSource> body;  ///< a pipe, which works until the next request
  };

  virtual Reply get(const std::string& address, ByteRange range) = 0;
  /// AES-128 in CBC mode with the padding of PKCS 7, as HLS has it.
  [[nodiscard]] virtual std::string decrypted(std::string_view bytes, std::string_view key,
                                              std::string_view iv) const = 0;

  const std::string name;
};

/// The entry of the web module. The caller owns the result.
using OpenWeb = Web*(const std::string& name, const std::stop_token& stop);

}  // namespace earmark
