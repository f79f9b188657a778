#pragma once

#include <memory>
#include <stop_token>
#include <string>

struct mosquitto;

namespace earmark {

/// mqtt://USER:PASSWORD@HOST:PORT/TOPIC, or mqtts:// for TLS.
struct Broker {
  /// Throws unless it is such an address.
  explicit Broker(const std::string& address);

  std::string user;
  std::string password;
  std::string host;
  int port = 0;
  bool tls = false;
  std::string topic;  ///< "earmark" unless it has one
};

/// One connection, for one thread. Any failure is thrown, and ends its use.
class MqttClient {
 public:
  /// The broker keeps "online" in `status_topic` for as long as the connection lasts, and then "offline".
  MqttClient(const Broker& broker, const std::string& status_topic, const std::stop_token& stop);

  /// Returns once the broker has it.
  void publish(const std::string& topic, const std::string& payload, bool retained,
               const std::stop_token& stop);
  void keep_alive();

 private:
  void await_reply(const std::stop_token& stop);

  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
  int reply_ = -1;  ///< 0 once what was sent has been accepted
};

}  // namespace earmark
