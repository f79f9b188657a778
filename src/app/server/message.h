#pragma once

// HTTP as the routes see it, whatever library carries it.

#include <functional>
#include <map>
#include <optional>
#include <stop_token>
#include <string>

#include "library/audio/byte_source.h"

namespace earmark {

using ByteSink = std::function<void(std::string_view)>;

struct Request {
  /// Sets `path` and `parameters` from "/songs?q=a+b".
  void aim_at(std::string_view target);

  /// Empty where there is none.
  [[nodiscard]] std::string header(const std::string& lower_case_name) const;
  [[nodiscard]] std::string parameter(const std::string& name) const;

  std::string method;
  std::string path;
  std::map<std::string, std::string> parameters;
  std::map<std::string, std::string> headers;
  std::string local_address;
  std::string remote_address;
  std::stop_token stop;  ///< the server's
  /// Hands over the body as it was sent, and throws a Refusal if that fails. Until it is called, none is
  /// read.
  std::function<void(const ByteSink&)> read_body;
};

/// One side of a WebSocket. Both calls throw once the other side has gone or is too slow.
class Conversation {
 public:
  struct Message {
    std::string bytes;
    bool is_text = false;
  };

  Conversation() = default;
  Conversation(const Conversation&) = delete;
  Conversation& operator=(const Conversation&) = delete;
  virtual ~Conversation() = default;

  virtual Message read() = 0;
  virtual void say(std::string_view text) = 0;
};

struct Response {
  int status = 200;
  std::string type = {};
  std::string body = {};
  std::map<std::string, std::string> headers = {};
  /// In place of the body: the bytes of a file from `begin` up to `end`.
  std::shared_ptr<ByteSource> file = {};
  int64_t begin = 0;
  int64_t end = 0;
  /// Or a body that is written as it comes. The sink throws once the client has gone.
  std::function<void(const ByteSink&)> stream = {};
  /// Or the connection becomes a WebSocket.
  std::function<void(Conversation&)> converse = {};
};

/// What a Range header asks of `size` bytes, which may be none of them. Nothing if it is to be ignored, as
/// one of another unit, with several ranges or with a slip in it is.
std::optional<std::pair<int64_t, int64_t>> byte_range(std::string_view header, int64_t size);

}  // namespace earmark
