#pragma once

// What one node asks another. Neither keeps any state between requests, so any replica can take any of them.

#include "library/cluster/share.h"
#include "library/recognise/finder.h"

namespace earmark {

struct ShardRequest {
  /// A QueryBatch that owns its landmarks.
  struct Batch {
    std::vector<Scaling> scalings;
    std::vector<ClipLandmark> landmarks;
    Budget budget;
    size_t kept = 0;
  };

  int64_t library = 0;  ///< its identity. A node refuses what is meant for another library or share.
  Share share;
  std::vector<Batch> batches = {};
  std::vector<Excerpt> excerpts = {};
  std::vector<SalienceFrame> salience = {};  ///< of the clip, if there are guesses
  std::vector<Alignment> guesses = {};       ///< to verify
  std::vector<Excerpt> prints = {};          ///< those that are wanted with their phases
  std::vector<TripletQuery> triplets = {};
};

struct ShardReply {
  struct Piece {
    std::string peaks;        ///< encoded
    std::vector<Song> files;  ///< if the whole song was asked for
  };

  struct Print {
    std::string peaks;
    std::string phases;
  };

  double hours = 0;
  Proposals proposals;        ///< for each batch, and then each query of triplets
  std::vector<Piece> pieces;  ///< for each excerpt
  std::vector<Fit> fits;      ///< for each guess
  std::vector<Print> prints = {};
};

inline bool is_whole(const Excerpt& excerpt) { return excerpt.begin <= 0 && excerpt.end == INT32_MAX; }

std::string encode_request(ShardRequest request);
std::string encode_reply(ShardReply reply);
/// These throw unless the message is whole, and every value in it is safe to work with.
ShardRequest decode_request(std::string_view bytes);
ShardReply decode_reply(std::string_view bytes);

ShardReply answer_from(Corpus& view, const ShardRequest& request);

}  // namespace earmark
