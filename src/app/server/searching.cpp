// The routes that search.

#include <cstring>

#include "app/report/json.h"
#include "app/server/parameters.h"
#include "app/server/routes.h"
#include "core/live/live_ear.h"

namespace earmark {
namespace {

/// A client's clip is held to less than a reader's.
constexpr int kMostClientMib = 32;
constexpr int kMostClientSeconds = 300;
constexpr int kMostShardRequestMib = 16;

Audio with_track(Audio audio, const Request& request) {
  audio.track = parameter(request, "track", 0, 1, 1000);
  return audio;
}

std::string answer_for(const Routes::Call& call, const std::string& clip, const Answer& answer) {
  return (call.role >= Role::reader ? answer_json : public_answer_json)(clip, answer,
                                                                        call.parameters.contains("top"));
}

template <class Sample>
std::vector<float> samples_in(std::string_view bytes, float scale) {
  if (bytes.size() % sizeof(Sample) != 0) throw Refusal(400, "a message must hold whole samples");
  std::vector<float> samples(bytes.size() / sizeof(Sample));
  for (size_t i = 0; i < samples.size(); ++i) {
    Sample sample{};
    std::memcpy(&sample, &bytes[i * sizeof sample], sizeof sample);
    samples[i] = scale * static_cast<float>(sample);
  }
  return samples;
}

int live_rate(const Request& request) {
  constexpr int kLeastLiveRate = 8000;
  constexpr int kMostLiveRate = 384000;
  if (!request.parameters.contains("rate"))
    throw Refusal(400, "rate must give the samples a second, such as 48000");
  return parameter(request, "rate", 0, kLeastLiveRate, kMostLiveRate);
}

bool has_floats(const Request& request) {
  const std::string encoding = request.parameter("encoding");
  if (!encoding.empty() && encoding != "f32" && encoding != "s16")
    throw Refusal(400, "encoding must be f32 or s16");
  return encoding != "s16";
}

}  // namespace

std::shared_ptr<Rations::Ticket> Routes::ticket_for(const Call& call) {
  return call.role == Role::client ? std::make_shared<Rations::Ticket>(rations_, caller_of(call, options_))
                                   : nullptr;
}

Response Routes::identify(const Call& call) {
  const std::shared_ptr<Rations::Ticket> ticket = ticket_for(call);
  const IdentifyOptions options = identify_options(call);
  const Upload upload(call, std::min(options_.most_upload_mib, ticket ? kMostClientMib : INT32_MAX));
  const Audio clip = with_track(
      upload.audio(std::min(options_.most_clip_seconds, ticket ? kMostClientSeconds : INT32_MAX)), call);
  return clips_.pass([&] {
    if (ticket) ticket->check();
    const Stopwatch stopwatch;
    const Answer answer = library_.search(clip, options);
    if (ticket) ticket->charge(stopwatch.seconds());
    metrics_.count_clip(answer.match.has_value(), stopwatch.seconds());
    return json_response(answer_for(call, clip.name, answer));
  });
}

Response Routes::listen(const Call& call) {
  if (ascii_lower(call.header("upgrade")) != "websocket" || call.method != "GET")
    throw Refusal(426, "this route is a WebSocket", {{"Upgrade", "websocket"}});
  // So that a slip gets its status before the handshake.
  identify_options(call);
  live_rate(call);
  has_floats(call);
  Response response;
  response.converse = [this, call, ticket = ticket_for(call), place = listeners_.hold()](Conversation& peer) {
    converse(peer, call, ticket.get());
  };
  return response;
}

void Routes::converse(Conversation& peer, const Call& call, Rations::Ticket* ticket) {
  constexpr float kFullScale = 32768;
  const SampleFormat format{live_rate(call)};
  const IdentifyOptions options = identify_options(call);
  LiveEar ear(library_.listen(format, options), library_.follow(format, options.match), format);
  for (bool ended = false; !ended && !call.stop.stop_requested();) {
    const Conversation::Message message = peer.read();
    ended = message.is_text;
    std::vector<Answer> news;
    try {
      if (ended && trimmed(message.bytes) != "end")
        throw Refusal(400, "sound comes in binary messages, and the only text is \"end\"");
      clips_.pass([&] {
        if (ticket != nullptr) ticket->check();
        const Stopwatch stopwatch;
        news = ended ? ear.finish()
                     : ear.push(has_floats(call) ? samples_in<float>(message.bytes, 1)
                                                 : samples_in<int16_t>(message.bytes, 1 / kFullScale));
        if (ticket != nullptr) ticket->charge(stopwatch.seconds());
      });
    } catch (const std::exception& error) {
      return peer.say(trimmed(refusal_for(error, call.role).body));
    }
    for (const Answer& answer : news) peer.say(answer_for(call, "live", answer));
  }
}

Response Routes::scan(const Call& call) {
  const MatchOptions options = match_options(call);
  const bool all = flag_in(call, "all");
  const Upload upload(call, options_.most_upload_mib);
  const Audio recording = with_track(upload.audio(options_.most_recording_seconds), call);
  Response response{200, "application/x-ndjson"};
  recordings_.pass([&] {
    const auto add_play = [&](const Play& play) { response.body += play_json(recording.name, play) + '\n'; };
    const auto add_passage = [&](const Passage& each) {
      response.body += passage_json(recording.name, each) + '\n';
    };
    all ? library_.timeline(recording, add_passage, options) : library_.scan(recording, add_play, options);
  });
  return response;
}

Response Routes::shard(const Call& call) {
  if (node_ == nullptr) throw Refusal(404, "this server is no node of a cluster");
  const Upload upload(call, kMostShardRequestMib);
  return {200, "application/octet-stream", shards_.pass([&] { return node_->answer(upload.bytes()); })};
}

}  // namespace earmark
