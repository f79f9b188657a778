// HTTP and WebSocket, by Boost.Beast.

#include "app/server/exchange.h"

#include <fmt/format.h>

#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/buffer_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/write.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "app/server/refusal.h"
#include "library/support/text.h"

namespace earmark {
namespace {

namespace http = boost::beast::http;
namespace websocket = boost::beast::websocket;

constexpr size_t kMostHeaderBytes = 32768;
constexpr size_t kMostMessageBytes = 1 << 20;
constexpr size_t kBlockBytes = TimedSocket::kBlockBytes;

class WebSocket final : public Conversation {
 public:
  WebSocket(Channel& channel, const http::request<http::buffer_body>& request) : stream_(channel) {
    stream_.read_message_max(kMostMessageBytes);
    stream_.set_option(websocket::stream_base::decorator(
        [](websocket::response_type& reply) { reply.set(http::field::server, "earmark"); }));
    stream_.accept(request);
  }

  Message read() override {
    boost::beast::flat_buffer buffer;
    stream_.read(buffer);
    return {{static_cast<const char*>(buffer.data().data()), buffer.size()}, stream_.got_text()};
  }

  void say(std::string_view text) override { stream_.write(asio::const_buffer(text.data(), text.size())); }
  void close() { stream_.close(websocket::close_code::normal); }

 private:
  websocket::stream<Channel&, false> stream_;
};

/// Throws once the client has gone.
void send_response(Channel& channel, const Response& response, bool with_body, bool keep_alive) {
  http::response<http::buffer_body> message(static_cast<http::status>(response.status), 11);
  for (const auto& [name, value] : response.headers) message.set(name, value);
  if (!response.type.empty()) message.set(http::field::content_type, response.type);
  if (!response.stream && message.result() != http::status::no_content)
    message.content_length(response.file ? static_cast<uint64_t>(response.end - response.begin)
                                         : response.body.size());
  message.keep_alive(keep_alive);
  http::response_serializer<http::buffer_body> serializer(message);
  http::write_header(channel, serializer);
  if (!with_body) return;
  const auto write = [&](std::string_view bytes) {
    asio::write(channel, asio::const_buffer(bytes.data(), bytes.size()));
  };
  write(response.body);
  for (int64_t at = response.begin; at < response.end; at += kBlockBytes)
    write(response.file->bytes(at, std::min<size_t>(static_cast<size_t>(response.end - at), kBlockBytes)));
  if (response.stream) response.stream(write);
}

/// One request and its response.
class Exchange {
 public:
  Exchange(Channel& channel, boost::beast::flat_buffer& buffer) : channel_(channel), buffer_(buffer) {
    parser_.header_limit(kMostHeaderBytes);
    parser_.body_limit(UINT64_MAX);  // the routes set their own
  }

  /// Returns whether the connection can carry another.
  bool run(const TimedSocket& socket, Transport::Handler& handler, Request request) {
    error_code error;
    const size_t size = http::read_header(channel_, buffer_, parser_, error);
    if (error == http::error::header_limit || size > kMostHeaderBytes) {
      turn_away(channel_, handler.refuse(413, fmt::format("the headers are larger than the limit of {} KiB",
                                                          kMostHeaderBytes >> 10U)));
      return false;
    }
    if (error && parser_.got_some()) turn_away(channel_, handler.refuse(400, "a malformed request"));
    if (error) return false;
    request.method = text_of(parser_.get().method_string());
    request.aim_at(text_of(parser_.get().target()));
    for (const auto& field : parser_.get()) {
      std::string& values = request.headers[ascii_lower(text_of(field.name_string()))];
      values += (values.empty() ? "" : ", ") + text_of(field.value());
    }
    request.read_body = [&](const ByteSink& sink) {
      read_body(ascii_lower(request.header("expect")) == "100-continue", sink);
    };
    const Response response = handler.answer(request);
    if (response.converse) {
      WebSocket peer(channel_, parser_.get());
      response.converse(peer);
      peer.close();
      return false;
    }
    // An upload that was refused unread must not be mistaken for the next request.
    const bool keep_alive = parser_.is_done() && parser_.get().version() == 11 && parser_.keep_alive() &&
                            !response.stream && socket.may_stay_open();
    send_response(channel_, response, request.method != "HEAD", keep_alive);
    return keep_alive;
  }

 private:
  static std::string text_of(boost::beast::string_view text) { return {text.data(), text.size()}; }

  void read_body(bool awaits_leave, const ByteSink& sink) {
    error_code error;
    if (awaits_leave)
      asio::write(channel_, asio::buffer(std::string_view("HTTP/1.1 100 Continue\r\n\r\n")), error);
    std::vector<char> block(kBlockBytes);
    while (!parser_.is_done()) {
      parser_.get().body().data = block.data();
      parser_.get().body().size = block.size();
      http::read(channel_, buffer_, parser_, error);
      if (error && error != http::error::need_buffer)
        throw Refusal(400, "the upload is malformed, cut short or too slow");
      sink({block.data(), block.size() - parser_.get().body().size});
    }
  }

  Channel& channel_;
  boost::beast::flat_buffer& buffer_;
  http::request_parser<http::buffer_body> parser_;
};

}  // namespace

void exchange_over(TimedSocket& socket, Channel& channel, Transport::Handler& handler, const Request& blank) {
  boost::beast::flat_buffer buffer(2 * kBlockBytes);
  buffer.reserve(kBlockBytes);
  while (Exchange(channel, buffer).run(socket, handler, blank)) socket.await_another_request();
}

void turn_away(Channel& channel, const Response& response) { send_response(channel, response, true, false); }

}  // namespace earmark
