#include "library/cluster/cluster_view.h"

#include <unistd.h>

#include <atomic>
#include <future>
#include <numeric>
#include <set>

#include "core/base/fail.h"
#include "core/fingerprint/peak_blob.h"
#include "library/cluster/messages.h"

namespace earmark {
namespace {

/// An alignment moves a little as it is verified, and its excerpt with it.
constexpr Frames kSpareFrames = 64;
/// The peaks around fewer guesses than this are less to send than the clip's salience is, and less to work
/// on.
constexpr size_t kLeastGuessesAShard = 100;

class ClusterView final : public Corpus {
 public:
  ClusterView(Roster roster, Caller& caller, std::stop_token stop)
      : roster_(std::move(roster)),
        caller_(caller),
        stop_(std::move(stop)),
        settings_{static_cast<int>(roster_.settings.density), static_cast<int>(roster_.settings.fan_out)} {
    static std::atomic<size_t> turns = static_cast<size_t>(getpid());
    turn_ = turns++;
    for (const Peer& peer : roster_.peers) {
      if (std::ranges::count(sets_, peer.share.shards) == 0) sets_.push_back(peer.share.shards);
    }
    // The set that is most nearly whole, and of those the one that this node is in.
    std::ranges::stable_sort(sets_, std::greater(), [&](int shards) {
      std::set<int> served;
      bool own = false;
      for (const Peer& peer : roster_.peers) {
        if (peer.share.shards == shards && peer.alive && peer.ready) served.insert(peer.share.shard);
        own |= peer.share.shards == shards && peer.is_self();
      }
      return std::pair(static_cast<double>(served.size()) / shards, own);
    });
    for (int shard = 1; !sets_.empty() && shard <= sets_.front(); ++shard)
      hours_ += listed_hours({shard, sets_.front()});
  }

  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] double hours() const override { return hours_; }
  [[nodiscard]] std::string missing() const override { return missing_; }

  Proposals vote(std::span<const QueryBatch> batches) override {
    ShardRequest request;
    for (const QueryBatch& batch : batches)
      request.batches.push_back(
          {batch.scalings, {batch.landmarks.begin(), batch.landmarks.end()}, batch.budget, batch.kept});
    return votes_of_all(request);
  }

  std::vector<Proposal> vote_triplets(const TripletQuery& query) override {
    ShardRequest request;
    request.triplets = {query};
    return votes_of_all(request).front();
  }

  void each(std::span<const Excerpt> excerpts, const Visit& visit) override {
    std::vector<Excerpt> wanted;
    for (const Excerpt& each : excerpts) {
      if (held(each) == nullptr)
        wanted.push_back({each.song, each.begin - kSpareFrames, each.end + kSpareFrames});
    }
    fetch(wanted);
    Corpus::each(excerpts, visit);
  }

  std::vector<Fit> fits(std::span<const SalienceFrame> salience, const SalienceMap& map,
                        std::span<const Alignment> guesses) override {
    if (sets_.empty() || guesses.size() < kLeastGuessesAShard * static_cast<size_t>(sets_.front()))
      return Corpus::fits(salience, map, guesses);
    ShardRequest blank;
    blank.salience.assign(salience.begin(), salience.end());
    std::vector<Fit> all(guesses.size());
    const std::vector<size_t> lost = ask_about(
        songs_in(guesses), blank,
        [&](size_t i, ShardRequest& request) { request.guesses.push_back(guesses[i]); },
        [&](size_t i, const ShardReply& reply, size_t place) { all[i] = reply.fits[place]; });
    for (const size_t i : lost) all[i] = verify(map, {}, guesses[i]);
    return all;
  }

  Peaks peaks(const Excerpt& excerpt) override {
    const auto some = between(hold(excerpt).peaks, excerpt.begin, excerpt.end);
    return {some.begin(), some.end()};
  }

  std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) override {
    std::vector<Fingerprint> all(excerpts.size());
    ask_about(
        songs_in(excerpts), {},
        [&](size_t i, ShardRequest& request) { request.prints.push_back(excerpts[i]); },
        [&](size_t i, const ShardReply& reply, size_t place) {
          const auto& [peaks, phases] = reply.prints[place];
          all[i] = with_phases(decode_peaks(peaks).value_or(Peaks()), phases).value_or(Fingerprint());
        });
    return all;
  }

  std::vector<Song> songs_of(SongId song) override { return hold({song}).files; }

 private:
  using Replies = std::vector<std::optional<ShardReply>>;
  struct Held {
    Excerpt excerpt;
    Peaks peaks;
    std::vector<Song> files;
  };

  /// Each shard spends the whole budget on its own songs, and all their proposals are verified. So more
  /// machines find more.
  Proposals votes_of_all(const ShardRequest& request) {
    const Replies replies = ask_a_whole_set(request);
    const auto shards = static_cast<int>(replies.size());
    hours_ = 0;
    Proposals all(request.batches.size() + request.triplets.size());
    for (int i = 0; i < shards; ++i) {
      const std::optional<ShardReply>& reply = replies[static_cast<size_t>(i)];
      hours_ += reply ? reply->hours : listed_hours({i + 1, shards});
      for (size_t list = 0; reply && list < all.size(); ++list)
        std::ranges::copy(reply->proposals[list], std::back_inserter(all[list]));
    }
    for (std::vector<Proposal>& list : all)
      std::ranges::stable_sort(
          list, {}, [](const Proposal& each) { return std::pair(-each.votes, each.alignment.song); });
    return all;
  }

  [[nodiscard]] double listed_hours(Share share) const {
    int64_t most = 0;
    for (const Peer& peer : roster_.peers) most = std::max(most, peer.share == share ? peer.milliseconds : 0);
    return static_cast<double>(most) / 3'600'000;
  }

  [[nodiscard]] bool is_own(Share share) const {
    return std::ranges::any_of(roster_.peers,
                               [&](const Peer& peer) { return peer.share == share && peer.is_self(); });
  }

  /// Sends each request to its share, all at once. A node that fails is not asked again.
  Replies ask(const std::vector<ShardRequest>& requests) {
    // This node's own share starts last, or on a busy core it would hold up the sending of the others.
    std::vector<size_t> order(requests.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_partition(order.begin(), order.end(), [&](size_t i) { return !is_own(requests[i].share); });
    std::vector<std::future<Caller::Result>> calls(requests.size());
    for (const size_t i : order) {
      ShardRequest request = requests[i];
      request.library = roster_.library;
      std::vector<Peer> replicas;
      std::ranges::copy_if(roster_.peers, std::back_inserter(replicas), [&](const Peer& peer) {
        return peer.share == request.share && !failed_.contains(peer.url);
      });
      calls[i] = std::async(i == order.front() ? std::launch::deferred : std::launch::async,
                            [this, replicas, bytes = encode_request(std::move(request))] {
                              return caller_.call(replicas, turn_, bytes, stop_);
                            });
    }
    if (!order.empty()) calls[order.front()].wait();
    Replies replies;
    for (size_t i = 0; i < calls.size(); ++i) {
      const Caller::Result result = calls[i].get();
      failed_.insert(result.failed.begin(), result.failed.end());
      const auto& reply = replies.emplace_back(
          result.reply ? or_bad_input([&] { return decode_reply(*result.reply); }).value : std::nullopt);
      if (reply && reply->proposals.size() == requests[i].batches.size() + requests[i].triplets.size() &&
          reply->pieces.size() == requests[i].excerpts.size() &&
          reply->prints.size() == requests[i].prints.size() &&
          reply->fits.size() == requests[i].guesses.size())
        continue;
      replies.back().reset();
      if (!cause_.empty()) continue;
      cause_ = fmt::format("shard {} of {} is out of reach ({})", requests[i].share.shard,
                           requests[i].share.shards,
                           result.reply ? "its answer makes no sense"
                                        : (result.cause.empty() ? "it has no node" : result.cause));
    }
    return replies;
  }

  /// A reply for each shard of the first set that has them all, or else of the one that has the most.
  Replies ask_a_whole_set(const ShardRequest& request) {
    Replies best;
    double most = -1;
    for (auto set = sets_.begin(); set != sets_.end(); ++set) {
      std::vector<ShardRequest> requests(static_cast<size_t>(*set), request);
      for (int i = 0; i < *set; ++i) requests[static_cast<size_t>(i)].share = {i + 1, *set};
      Replies replies = ask(requests);
      const auto answered =
          std::ranges::count_if(replies, [](const auto& reply) { return reply.has_value(); });
      if (answered == *set) {
        std::rotate(sets_.begin(), set, set + 1);
        return replies;
      }
      if (const double share = static_cast<double>(answered) / *set; share > most)
        std::tie(most, best) = std::pair(share, std::move(replies));
    }
    missing_ = cause_.empty() ? "no node is ready" : cause_;
    return best;
  }

  /// Has each of `songs` asked about, at its shard in the first set that answers. `put(i, request)` adds the
  /// question, and `take(i, reply, place)` gets the answer. Returns the numbers of those that no shard
  /// answered.
  template <class Put, class Take>
  std::vector<size_t> ask_about(std::span<const SongId> songs, const ShardRequest& blank, Put put,
                                Take take) {
    std::vector<size_t> open(songs.size());
    std::iota(open.begin(), open.end(), 0);
    for (auto set = sets_.begin(); set != sets_.end() && !open.empty(); ++set) {
      std::map<int, std::vector<size_t>> by_shard;
      for (const size_t i : std::exchange(open, {})) by_shard[Share::of(songs[i], *set).shard].push_back(i);
      std::vector<ShardRequest> requests;
      for (const auto& [shard, numbers] : by_shard) {
        requests.emplace_back(blank).share = {shard, *set};
        for (const size_t i : numbers) put(i, requests.back());
      }
      Replies replies = ask(requests);
      for (size_t i = 0; i < requests.size(); ++i) {
        const std::vector<size_t>& numbers = by_shard[requests[i].share.shard];
        std::optional<ShardReply>& reply = replies[i];
        if (!reply) open.insert(open.end(), numbers.begin(), numbers.end());
        for (size_t place = 0; reply && place < numbers.size(); ++place) take(numbers[place], *reply, place);
      }
    }
    if (!open.empty()) missing_ = cause_;
    return open;
  }

  void fetch(std::span<const Excerpt> wanted) {
    const std::vector<size_t> lost = ask_about(
        songs_in(wanted), {}, [&](size_t i, ShardRequest& request) { request.excerpts.push_back(wanted[i]); },
        [&](size_t i, ShardReply& reply, size_t place) {
          ShardReply::Piece& piece = reply.pieces[place];
          held_.emplace(wanted[i].song,
                        Held{wanted[i], decode_peaks(piece.peaks).value_or(Peaks()), std::move(piece.files)});
        });
    for (const size_t i : lost) held_.emplace(wanted[i].song, Held{{wanted[i].song}, {}, {}});
  }

  [[nodiscard]] const Held* held(const Excerpt& wanted) const {
    for (auto [at, end] = held_.equal_range(wanted.song); at != end; ++at) {
      const Excerpt& has = at->second.excerpt;
      if (has.begin <= std::max(wanted.begin, 0) && wanted.end <= has.end) return &at->second;
    }
    return nullptr;
  }

  /// What was not expected is of a leading candidate, which will be looked at again and again. So it comes
  /// whole.
  const Held& hold(const Excerpt& wanted) {
    if (held(wanted) == nullptr) fetch(std::array{Excerpt{wanted.song}});
    return *held(wanted);
  }

  Roster roster_;
  Caller& caller_;
  std::stop_token stop_;
  Settings settings_;
  size_t turn_ = 0;
  std::vector<int> sets_;  ///< their numbers of shards, in the order to try them
  double hours_ = 0;
  std::set<std::string> failed_;
  std::string cause_;
  std::string missing_;
  std::multimap<SongId, Held> held_;
};

}  // namespace

std::unique_ptr<Corpus> view_of_cluster(Roster roster, Caller& caller, const std::stop_token& stop) {
  return std::make_unique<ClusterView>(std::move(roster), caller, stop);
}

}  // namespace earmark
