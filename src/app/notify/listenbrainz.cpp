// By listenbrainz.readthedocs.io, "POST /1/submit-listens".

#include "app/notify/receiver.h"
#include "app/report/json_values.h"
#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/http.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

/// It refuses a whole listen for an id that is no UUID.
bool is_uuid(std::string_view text) {
  constexpr std::string_view kForm = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
  return std::ranges::equal(text, kForm, [](unsigned char letter, char form) {
    return form == 'x' ? std::isxdigit(letter) != 0 : letter == '-';
  });
}

Json metadata_of(const Json& play) {
  Json more{{"submission_client", "earmark"},
            {"duration_ms", std::max(std::llround(1000 * play.at("duration").get<double>()), 1LL)}};
  if (const std::string id = play.value("musicbrainz_id", ""); is_uuid(id)) more["recording_mbid"] = id;
  if (play.contains("isrc")) more["isrc"] = play.at("isrc");
  Json metadata{
      {"artist_name", play.at("artist")}, {"track_name", play.at("title")}, {"additional_info", more}};
  if (!play.value("album", "").empty()) metadata["release_name"] = play.at("album");
  return metadata;
}

class ListenBrainz final : public Receiver {
 public:
  ListenBrainz(const std::string& address, std::string token)
      : Receiver("ListenBrainz", address),
        address_(address + (address.ends_with('/') ? "" : "/") + "1/submit-listens"),
        token_(std::move(token)) {}

  void deliver(const Event& event, const std::stop_token& stop) override {
    // A listen is half of the track, or four minutes.
    constexpr double kLongListenSeconds = 240;
    if (event.type != "play.started" && event.type != "play.ended") return;
    const Json play = Json::parse(event.body).at("data");
    const double duration = play.at("duration");
    Json listen{{"track_metadata", metadata_of(play)}};
    const bool ended = event.type == "play.ended";
    if (ended) {
      if (play.at("share").get<double>() * duration < std::min(duration / 2, kLongListenSeconds)) return;
      if (play.value("artist", "").empty())
        throw Undelivered(fmt::format("{} has no artist, which a listen needs", play.value("title", "")),
                          Undelivered::Then::skip);
      listen["listened_at"] = std::llround(parse_iso_time(play.value("started_at", "")).value_or(event.at));
    } else if (play.value("artist", "").empty() ||
               utc_now() > event.at + duration - play.at("offset").get<double>()) {
      return;  // it is no longer playing now
    }
    submit({{"listen_type", ended ? "single" : "playing_now"}, {"payload", Json::array({listen})}}, stop);
  }

 private:
  void submit(const Json& listens, const std::stop_token& stop) const {
    constexpr double kPatienceSeconds = 20;
    const std::string body = line_of(listens);
    const HttpReply reply = http_post(
        {address_,
         {"Content-Type: application/json", "User-Agent: earmark", "Authorization: Token " + token_},
         body,
         kPatienceSeconds},
        stop);
    if (reply.status / 100 == 2) return;
    if (reply.status == 401) throw Undelivered("it refuses $EARMARK_LISTENBRAINZ_TOKEN");
    const Json answer = Json::parse(reply.body, nullptr, false);
    const bool explained = answer.is_object() && answer.contains("error") && answer["error"].is_string();
    throw Undelivered(fmt::format("status {}{}", reply.status,
                                  explained ? ": " + answer.value("error", "").substr(0, 200) : ""),
                      reply.status == 400 ? Undelivered::Then::skip : Undelivered::Then::retry,
                      reply.retry_seconds);
  }

  std::string address_;
  std::string token_;
};

}  // namespace

std::unique_ptr<Receiver> listenbrainz_at(const std::string& address, const std::string& token) {
  if (!is_web_address(address))
    fail(Error::Kind::input, "--listenbrainz is an address, such as https://api.listenbrainz.org");
  if (token.empty() || printable(token) != token)
    fail(Error::Kind::input, "--listenbrainz needs your user token in $EARMARK_LISTENBRAINZ_TOKEN");
  return std::make_unique<ListenBrainz>(address, token);
}

}  // namespace earmark
