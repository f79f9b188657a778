#pragma once

// Songs and matches as earmark_c.h shows them.

#include <memory>
#include <span>

#include "core/search/parameters.h"
#include "earmark/types.h"
#include "earmark_c.h"

namespace earmark {

/// It points into `song`.
inline earmark_song view_of(const Song& song) {
  return {song.id,
          song.duration,
          song.title.c_str(),
          song.artist.c_str(),
          song.album.c_str(),
          song.isrc.c_str(),
          song.musicbrainz_id.c_str(),
          song.reference.c_str()};
}

/// A match that owns all that it points to.
class OwnedMatch : public earmark_match {
 public:
  /// That no song is playing.
  OwnedMatch() : earmark_match{} {}
  OwnedMatch(const Match& match, std::span<const Match> others)
      : earmark_match{match.offset, match.confidence, match.tempo, match.pitch,
                      match.start,  match.end,        &view_,      nullptr},
        song_(match.song),
        view_(view_of(song_)) {
    if (others.empty()) return;
    also_ = std::make_unique<OwnedMatch>(others.front(), others.subspan(1));
    also = also_.get();
  }

 private:
  Song song_;
  earmark_song view_{};
  std::unique_ptr<OwnedMatch> also_;
};

/// The others with its sound are cut to the most that a search finds, as each is a step of recursion.
inline std::unique_ptr<OwnedMatch> owned(const std::optional<Match>& match) {
  if (!match) return std::make_unique<OwnedMatch>();
  return std::make_unique<OwnedMatch>(
      *match, std::span(match->also).first(std::min(match->also.size(), kMostVersions - 1)));
}

}  // namespace earmark
