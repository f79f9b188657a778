#pragma once

#include <stop_token>
#include <string>
#include <string_view>

namespace earmark {

struct HttpCall {
  std::string url;
  /// For HTTPS. With one, the server must hold this very key, whoever signed its certificate.
  std::string key_digest;
  std::string token;
  std::string_view body;
  double most_seconds = 0;
};

/// The entry of the HTTP module. It fills `reply`, and throws an Error unless the status is 200.
using HttpPost = void(const HttpCall& call, const std::stop_token& stop, std::string& reply);

}  // namespace earmark
