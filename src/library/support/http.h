#pragma once

#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "library/support/module.h"

namespace earmark {

struct HttpCall {
  std::string url;
  std::vector<std::string> headers;
  std::string_view body;
  double most_seconds = 0;
  double most_seconds_to_connect = most_seconds;
  bool direct = false;  ///< whatever proxy the environment names
  /// For HTTPS. With one, the server must hold this very key, whoever signed its certificate.
  std::string key_digest = {};
};

struct HttpReply {
  long status = 0;
  std::string body;
  double retry_seconds = 0;  ///< how long it asks to be left alone, if it says
};

/// The entry of the HTTP module. It follows no redirect, and throws an Error if there is no reply.
using HttpPost = void(const HttpCall& call, const std::stop_token& stop, HttpReply& reply);

inline HttpReply http_post(const HttpCall& call, const std::stop_token& stop) {
  static auto* const post = module_function<HttpPost>("http", "earmark_http_post");
  HttpReply reply;
  post(call, stop, reply);
  return reply;
}

}  // namespace earmark
