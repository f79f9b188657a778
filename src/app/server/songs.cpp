// The routes of songs.

#include "app/report/json.h"
#include "app/server/media.h"
#include "app/server/parameters.h"
#include "app/server/routes.h"

namespace earmark {
namespace {

constexpr int64_t kMostSongsAPage = 1000;

[[noreturn]] void refuse_the_id() { throw Refusal(404, "no song has this id"); }

}  // namespace

Response Routes::list_songs(const Call& call) {
  const SongQuery query{call.parameter("q"), parameter<int64_t>(call, "offset", 0, 0, INT32_MAX),
                        parameter<int64_t>(call, "limit", 50, 1, kMostSongsAPage)};
  return lookups_.pass([&] {
    std::vector<Song> songs;
    library_.each_song(query, [&](const Song& song) { songs.push_back(song); });
    return json_response(song_page_json(songs, library_.count(query.words), query.skip, query.limit));
  });
}

Song Routes::song_in(const Call& call) {
  const std::optional<Song> song = lookups_.pass([&] { return library_.song(call.id); });
  if (!song) refuse_the_id();
  return *song;
}

Response Routes::song(const Call& call) { return json_response(song_json(song_in(call))); }

Response Routes::audio(const Call& call) { return audio_of(song_in(call), call); }

Response Routes::cover(const Call& call) { return cover_of(song_in(call)); }

Response Routes::add_song(const Call& call) {
  const Upload upload(call, options_.most_upload_mib);
  const Song song = changes_.pass([&] { return desk_->add(upload, details_in_query(call)); });
  Response response = json_response(song_json(song), 201);
  response.headers["Location"] = fmt::format("songs/{}", song.id);  // relative, as a proxy may add a prefix
  return response;
}

Response Routes::edit_song(const Call& call) {
  const SongDetails details = details_in(call);
  const std::optional<Song> song = changes_.pass([&] { return desk_->edit(call.id, details); });
  if (!song) refuse_the_id();
  return json_response(song_json(*song));
}

Response Routes::remove_song(const Call& call) {
  if (!changes_.pass([&] { return desk_->remove(call.id); })) refuse_the_id();
  return {204};
}

}  // namespace earmark
