#include "library/cluster/messages.h"

#include "core/fingerprint/peak_blob.h"
#include "core/match/matcher.h"
#include "library/cluster/wire.h"

namespace earmark {
namespace {

/// Goes up with any change to the messages, or to what a search means by them.
constexpr uint8_t kProtocol = 6;
constexpr size_t kMostBatches = 16;
constexpr size_t kMostListed = 100'000;
/// Landmarks times scalings, which is what a batch takes memory for.
constexpr size_t kMostAsks = 500'000;

void lay_out_protocol(auto& wire) {
  uint8_t protocol = kProtocol;
  wire.number(protocol, kProtocol, kProtocol);
}

void lay_out_count(auto& wire, size_t& count, double least, double most) {
  auto narrow = static_cast<uint32_t>(count);
  wire.number(narrow, least, most);
  count = narrow;
}

void lay_out(auto& wire, Budget& budget, double most_lookups, double most_records) {
  lay_out_count(wire, budget.lookups, 1, most_lookups);
  lay_out_count(wire, budget.records, 1, most_records);
  lay_out_count(wire, budget.proposals, 1, 1e4);
  wire.number(budget.least_votes, 1, 1e4);
}

void lay_out(auto& wire, ShardRequest::Batch& batch) {
  wire.list(batch.scalings, UINT16_MAX, [&](Scaling& scaling) {
    wire.number(scaling.tempo, 0.5, 2);
    wire.number(scaling.pitch, 0.5, 2);
  });
  wire.list(batch.landmarks, kMostAsks / std::max<size_t>(batch.scalings.size(), 20),
            [&](ClipLandmark& each) {
              for (Peak* const peak : {&each.landmark.first, &each.landmark.second}) {
                wire.number(peak->time, 0, kWindowFrames);
                wire.number(peak->bin, 1, kBins - 1);
              }
              wire.number(each.prior, -1e4, 1e4);
              wire.number(each.first_bin_offset, -1, 1);
              wire.number(each.second_bin_offset, -1, 1);
            });
  lay_out(wire, batch.budget, 1e6, 1e9);
  lay_out_count(wire, batch.kept, 1, 1e4);
}

void lay_out(auto& wire, TripletQuery& query) {
  constexpr Reach kWidest = Reach::of(kWidestChange);
  wire.number(query.frames, 1, kWindowFrames);
  wire.list(query.corners, kMostCorners, [&](Corner& corner) {
    wire.number(corner.time, 0, query.frames);
    wire.number(corner.bin, 1, kBins);
    wire.number(corner.prior, -1e4, 1e4);
  });
  wire.number(query.reach.least, kWidest.least, 1);
  wire.number(query.reach.most, 1, kWidest.most);
  lay_out(wire, query.budget, 1e5, 2e7);
}

/// Verifying moves a guess, so what is asked keeps to narrower limits than what is answered.
constexpr double kAsked = 0.8;

void lay_out(auto& wire, Alignment& alignment, double room = 1) {
  wire.number(alignment.song, 1, 1e18);
  wire.number(alignment.offset, -1e5 * room, 1e8 * room);
  wire.number(alignment.tempo, 0.35 / room, 2.8 * room);
  wire.number(alignment.pitch, 0.45, 2.2);
}

void lay_out(auto& wire, Excerpt& excerpt) {
  wire.number(excerpt.song);
  wire.number(excerpt.begin);
  wire.number(excerpt.end, excerpt.begin, INT32_MAX);
}

void lay_out(auto& wire, Song& song) {
  std::string path = song.path;
  int track = song.track.value_or(-1);
  wire.number(song.id);
  for (std::string* const text :
       {&path, &song.title, &song.artist, &song.album, &song.isrc, &song.musicbrainz_id, &song.reference})
    wire.text(*text);
  wire.number(song.duration, 0, 1e9);
  wire.number(song.track_start, 0, 1e9);
  wire.number(track);
  song.path = path;
  if (track >= 0) song.track = track;
}

struct RequestLayout : ShardRequest {
  void lay_out(auto& wire) {
    lay_out_protocol(wire);
    wire.number(library);
    share.lay_out(wire);
    wire.list(batches, kMostBatches, [&](Batch& batch) { earmark::lay_out(wire, batch); });
    wire.list(triplets, 1, [&](TripletQuery& query) { earmark::lay_out(wire, query); });
    for (std::vector<Excerpt>* const some : {&excerpts, &prints})
      wire.list(*some, kMostListed, [&](Excerpt& excerpt) { earmark::lay_out(wire, excerpt); });
    wire.list(salience, kWindowFrames, [&](SalienceFrame& odds) { wire.number(odds.steps); });
    wire.list(guesses, salience.empty() ? 0 : kMostListed,
              [&](Alignment& guess) { earmark::lay_out(wire, guess, kAsked); });
  }
};

struct ReplyLayout : ShardReply {
  void lay_out(auto& wire) {
    lay_out_protocol(wire);
    wire.number(hours, 0, 1e12);
    wire.list(proposals, kMostBatches + 1, [&](std::vector<Proposal>& some) {
      wire.list(some, kMostListed, [&](Proposal& each) {
        earmark::lay_out(wire, each.alignment);
        wire.number(each.votes, 0, 1e9);
      });
    });
    wire.list(pieces, kMostListed, [&](Piece& piece) {
      wire.text(piece.peaks);
      wire.list(piece.files, kMostListed, [&](Song& song) { earmark::lay_out(wire, song); });
    });
    wire.list(prints, kMostListed, [&](Print& print) {
      wire.text(print.peaks);
      wire.text(print.phases);
    });
    wire.list(fits, kMostListed, [&](Fit& fit) {
      earmark::lay_out(wire, fit.alignment);
      wire.number(fit.z, -1e6, 1e6);
      wire.number(fit.pivot, 0, kWindowFrames);
    });
  }
};

}  // namespace

std::string encode_request(ShardRequest request) { return packed(RequestLayout{std::move(request)}); }
std::string encode_reply(ShardReply reply) { return packed(ReplyLayout{std::move(reply)}); }
ShardRequest decode_request(std::string_view bytes) { return unpacked<RequestLayout>(bytes); }
ShardReply decode_reply(std::string_view bytes) { return unpacked<ReplyLayout>(bytes); }

ShardReply answer_from(Corpus& view, const ShardRequest& request) {
  ShardReply reply;
  reply.hours = view.hours();
  std::vector<QueryBatch> batches;
  for (const ShardRequest::Batch& batch : request.batches)
    batches.push_back({batch.scalings, batch.landmarks, batch.budget, batch.kept});
  reply.proposals = view.vote(batches);
  for (const TripletQuery& query : request.triplets) reply.proposals.push_back(view.vote_triplets(query));
  for (const Excerpt& excerpt : request.excerpts)
    reply.pieces.push_back({encode_peaks(view.peaks(excerpt)),
                            is_whole(excerpt) ? view.songs_of(excerpt.song) : std::vector<Song>()});
  if (!request.prints.empty()) {
    for (const Fingerprint& print : view.fingerprints(request.prints))
      reply.prints.push_back({encode_peaks(print.peaks), encode_phases(print.phases)});
  }
  if (!request.guesses.empty())
    reply.fits = view.fits(request.salience, SalienceMap(request.salience), request.guesses);
  return reply;
}

}  // namespace earmark
