// Events over MQTT, and each station as a device that Home Assistant discovers:
// home-assistant.io/integrations/mqtt.

#include <map>

#include "app/notify/mqtt.h"
#include "app/notify/receiver.h"
#include "app/report/json_values.h"
#include "app/report/words.h"
#include "core/base/checksum.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

/// An id may hold only these letters. A checksum keeps two names apart that differ in others.
std::string id_for(const std::string& name) {
  constexpr size_t kLongest = 60;
  std::string id = name.substr(0, kLongest);
  std::ranges::replace_if(
      id, [](unsigned char letter) { return letter >= 0x80 || (std::isalnum(letter) == 0 && letter != '-'); },
      '_');
  return id == name ? id : fmt::format("{}_{:08x}", id, static_cast<uint32_t>(hashing::checksum(name, 0)));
}

Json state_of(const StationState& station, const std::vector<LoggedPlay>& playing) {
  constexpr size_t kLongestState = 250;  // Home Assistant takes 255 characters
  Json state{{"playing", "nothing"},
             {"up", station.state == "live"},
             {"station", station.name},
             {"state", station.state}};
  if (playing.empty()) return state;
  const Song& song = playing.front().aired.play.match.song;
  state["playing"] = name_of(song).substr(0, kLongestState);
  state.update({{"title", song.title}, {"artist", song.artist}, {"album", song.album}, {"id", song.id}});
  return state;
}

class HomeAssistant final : public Receiver {
 public:
  explicit HomeAssistant(const std::string& address) : Receiver("MQTT", address), broker_(address) {}

  void deliver(const Event& event, const std::stop_token& stop) override {
    with_client(stop, [&](MqttClient& client) {
      client.publish(broker_.topic + "/events", event.body, false, stop);
    });
    has_news_ = true;
  }

  void attend(LogFile& log, const std::stop_token& stop) override {
    constexpr double kFreshSeconds = 3;
    with_client(stop, [&](MqttClient& client) {
      client.keep_alive();
      if (!std::exchange(has_news_, false) && age_.seconds() < kFreshSeconds) return;
      age_ = {};
      for (const LogUpdate& update : log.stations("")) {
        const StationState& station = update.station;
        const auto playing =
            log.plays("WHERE station = ? AND status != 'done' AND status = 'playing' ORDER BY ended_at DESC",
                      station.name);
        const std::string state = station.state == "removed" ? "" : line_of(state_of(station, playing));
        const auto told = states_.find(station.name);
        if (told != states_.end() && told->second == state) continue;
        if (told == states_.end() || told->second.empty() || state.empty())
          announce(client, station.name, !state.empty(), stop);
        client.publish(state_topic(station.name), state, true, stop);
        states_[station.name] = state;
      }
    });
  }

 private:
  [[nodiscard]] std::string state_topic(const std::string& station) const {
    return fmt::format("{}/{}/state", broker_.topic, id_for(station));
  }
  [[nodiscard]] std::string status_topic() const { return broker_.topic + "/status"; }

  void with_client(const std::stop_token& stop, const std::function<void(MqttClient&)>& use) {
    try {
      if (!client_) {
        client_ = std::make_unique<MqttClient>(broker_, status_topic(), stop);
        states_.clear();  // the broker may have lost what it retained
        has_news_ = true;
      }
      use(*client_);
    } catch (...) {
      client_.reset();
      throw;
    }
  }

  /// An empty configuration removes an entity.
  void announce(MqttClient& client, const std::string& station, bool exists,
                const std::stop_token& stop) const {
    const std::string device = id_for(broker_.topic) + '_' + id_for(station);
    const auto configure = [&](const char* component, const char* object, Json entity) {
      entity.update(
          {{"unique_id", device + '_' + object},
           {"state_topic", state_topic(station)},
           {"availability_topic", status_topic()},
           {"device", {{"identifiers", {device}}, {"name", station}, {"manufacturer", "earmark"}}}});
      client.publish(fmt::format("homeassistant/{}/{}/{}/config", component, device, object),
                     exists ? line_of(entity) : "", true, stop);
    };
    configure("sensor", "playing",
              {{"name", "Playing"},
               {"icon", "mdi:music"},
               {"value_template", "{{ value_json.playing }}"},
               {"json_attributes_topic", state_topic(station)}});
    configure("binary_sensor", "up",
              {{"name", "Signal"},
               {"device_class", "connectivity"},
               {"value_template", "{{ 'ON' if value_json.up else 'OFF' }}"}});
  }

  Broker broker_;
  std::unique_ptr<MqttClient> client_;
  std::map<std::string, std::string> states_;  ///< as they were last told
  bool has_news_ = true;
  Stopwatch age_;
};

}  // namespace

std::unique_ptr<Receiver> broker_at(const std::string& address) {
  return std::make_unique<HomeAssistant>(address);
}

}  // namespace earmark
