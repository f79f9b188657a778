#include "app/notify/mqtt.h"

#include <curl/curl.h>
#include <mosquitto.h>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr int kAtLeastOnce = 1;

void check_mqtt(int status) {
  if (status != MOSQ_ERR_SUCCESS)
    fail(Error::Kind::unavailable, "{}",
         status == MOSQ_ERR_ERRNO ? cause(errno) : mosquitto_strerror(status));
}

}  // namespace

Broker::Broker(const std::string& address) {
  const Owned<CURLU, curl_url_cleanup> url(curl_url());
  const auto part = [&](CURLUPart which) {
    char* text = nullptr;
    curl_url_get(url.get(), which, &text, CURLU_URLDECODE);
    const std::unique_ptr<char, void (*)(void*)> owner(text, curl_free);
    return std::string(text != nullptr ? text : "");
  };
  const bool parsed =
      curl_url_set(url.get(), CURLUPART_URL, address.c_str(), CURLU_NON_SUPPORT_SCHEME) == CURLUE_OK;
  tls = part(CURLUPART_SCHEME) == "mqtts";
  user = part(CURLUPART_USER);
  password = part(CURLUPART_PASSWORD);
  host = part(CURLUPART_HOST);
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  port = number_in<int>(part(CURLUPART_PORT)).value_or(tls ? 8883 : 1883);
  topic = part(CURLUPART_PATH).erase(0, 1);
  if (topic.ends_with('/')) topic.pop_back();
  if (topic.empty()) topic = "earmark";
  if (!parsed || (!tls && part(CURLUPART_SCHEME) != "mqtt") ||
      mosquitto_pub_topic_check(topic.c_str()) != MOSQ_ERR_SUCCESS)
    fail(Error::Kind::input,
         "--mqtt is an address such as mqtt://USER:PASSWORD@HOST:1883/TOPIC, or mqtts:// for TLS");
}

MqttClient::MqttClient(const Broker& broker, const std::string& status_topic, const std::stop_token& stop)
    : client_(nullptr, mosquitto_destroy) {
  constexpr int kKeepAliveSeconds = 60;
  constexpr std::string_view kOffline = "offline";
  [[maybe_unused]] static const int started = mosquitto_lib_init();
  client_.reset(mosquitto_new(nullptr, true, &reply_));
  if (!client_) check_mqtt(MOSQ_ERR_ERRNO);
  mosquitto_connect_callback_set(client_.get(),
                                 [](mosquitto*, void* reply, int code) { *static_cast<int*>(reply) = code; });
  mosquitto_publish_callback_set(client_.get(),
                                 [](mosquitto*, void* reply, int) { *static_cast<int*>(reply) = 0; });
  if (!broker.user.empty())
    check_mqtt(mosquitto_username_pw_set(client_.get(), broker.user.c_str(), broker.password.c_str()));
  if (broker.tls) check_mqtt(mosquitto_int_option(client_.get(), MOSQ_OPT_TLS_USE_OS_CERTS, 1));
  check_mqtt(mosquitto_will_set(client_.get(), status_topic.c_str(), kOffline.size(), kOffline.data(),
                                kAtLeastOnce, true));
  check_mqtt(mosquitto_connect_async(client_.get(), broker.host.c_str(), broker.port, kKeepAliveSeconds));
  await_reply(stop);
  publish(status_topic, "online", true, stop);
}

void MqttClient::publish(const std::string& topic, const std::string& payload, bool retained,
                         const std::stop_token& stop) {
  reply_ = -1;
  check_mqtt(mosquitto_publish(client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()),
                               payload.data(), kAtLeastOnce, retained));
  await_reply(stop);
}

void MqttClient::keep_alive() { check_mqtt(mosquitto_loop(client_.get(), 0, 1)); }

void MqttClient::await_reply(const std::stop_token& stop) {
  constexpr double kPatienceSeconds = 20;
  constexpr int kSliceMilliseconds = 100;
  for (const Stopwatch waited; reply_ != 0;) {
    check_stop(stop);
    if (waited.seconds() > kPatienceSeconds) fail(Error::Kind::unavailable, "it does not answer");
    const int status = mosquitto_loop(client_.get(), kSliceMilliseconds, 1);
    if (reply_ > 0) fail(Error::Kind::unavailable, "{}", mosquitto_connack_string(reply_));
    check_mqtt(status);
  }
}

}  // namespace earmark
