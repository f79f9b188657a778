#include "library/cluster/member.h"

#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "library/cluster/cluster_view.h"
#include "library/cluster/messages.h"
#include "library/segments/stored.h"
#include "library/support/address.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

constexpr double kLogSeconds = 0.2;
constexpr double kLeaseSeconds = 1;
constexpr double kTidySeconds = 10;

std::string variable(const char* name) { return std::getenv(name) != nullptr ? std::getenv(name) : ""; }

NodeOptions completed(NodeOptions options) {
  if (options.shards < 1 || options.shards > kMostShards || options.shard < 1 ||
      options.shard > options.shards)
    fail(Error::Kind::input, "there is no shard {}/{}: they count from 1, and there are at most {}",
         options.shard, options.shards, kMostShards);
  if (options.token.empty()) options.token = variable("EARMARK_TOKEN");
  if (options.cache.empty()) {
    const fs::path chosen = variable("XDG_CACHE_HOME");
    options.cache = (chosen.is_absolute() ? chosen : fs::path(variable("HOME")) / ".cache") / "earmark";
  }
  options.cache = fs::absolute(options.cache);
  return options;
}

}  // namespace

Member::Member(std::string address, const std::optional<NodeOptions>& node)
    : address_(std::move(address)),
      name_(without_password(address_)),
      is_node_(node.has_value()),
      options_(completed(node.value_or(NodeOptions()))),
      stem_(options_.cache / fmt::format("{:016x}", hashing::checksum(name_, 0))),
      mirror_(fmt::format("{}-{}-of-{}.db", stem_.string(), options_.shard, options_.shards),
              {options_.shard, options_.shards}),
      caller_(options_.token, [this](std::string_view request, const std::stop_token& stop) {
        return answer(request, stop);
      }) {
  self_.share = {options_.shard, options_.shards};
  try {
    truth_ = open_ledger(address_, Ledger::Access::read);
    settings_of(*truth_);
    roster_ = read_roster(*truth_);
  } catch (const Error& error) {
    const std::optional<Roster> saved = load_roster(stem_.string() + ".nodes");
    if (error.kind() != Error::Kind::unavailable || !saved || (is_node_ && !mirror_.trust_the_file())) throw;
    roster_ = *saved;
    since_failure_.emplace();
    report_trouble(error.what());
  }
  if (!is_node_) return;
  truth_.reset();
  if (std::error_code error; !fs::create_directories(options_.cache, error) && error)
    fail(Error::Kind::library, "{}: cannot make this folder: {}", options_.cache.string(), error.message());
  // What it remembers stands in for a library that is out of reach, but not for one that is gone or
  // unreadable.
  threads_.push_back(repeat(
      kLogSeconds,
      [this](Ledger& truth, const std::stop_token& stop) {
        if (mirror_.catch_up(truth, stop)) untidy_ = true;
        report_trouble("");
      },
      [this] { mirror_.distrust(); }));
  threads_.push_back(
      repeat(kLeaseSeconds, [this](Ledger& truth, const std::stop_token&) { exchange_news(truth); }));
  threads_.emplace_back([this](const std::stop_token& stop) { keep_tidy(stop); });
}

Member::~Member() {
  for (std::jthread& thread : threads_) thread.request_stop();
  threads_.clear();
  advertise("", "");
}

/// Runs `step` for ever on a connection of its own, which is made anew after any failure. `on_fault` is told
/// of those that are more than PostgreSQL being out of reach.
std::jthread Member::repeat(double seconds, Step step, std::function<void()> on_fault) {
  return std::jthread(
      [this, seconds, step = std::move(step), on_fault = std::move(on_fault)](const std::stop_token& stop) {
        std::unique_ptr<Ledger> truth;
        do {
          try {
            if (!truth) truth = open_ledger(address_, Ledger::Access::read, {}, stop);
            step(*truth, stop);
          } catch (const std::exception& error) {
            if (stop.stop_requested()) return;
            const auto* const ours = dynamic_cast<const Error*>(&error);
            if (on_fault && (ours == nullptr || ours->kind() != Error::Kind::unavailable)) on_fault();
            truth.reset();
            report_trouble(error.what());
          }
        } while (pause_for(seconds, stop));
      });
}

/// Once for each spell of trouble, and once when it is over.
void Member::report_trouble(const std::string& trouble) {
  const std::lock_guard lock(mutex_);
  if (std::exchange(trouble_, trouble).empty() == trouble.empty() || !options_.on_trouble) return;
  options_.on_trouble(trouble.empty() ? name_ + ": in step again" : trouble + "; trying again");
}

void Member::exchange_news(Ledger& truth) {
  if (is_node_) {
    const std::unique_ptr<Corpus> own = mirror_.view({});
    const std::lock_guard leasing(lease_mutex_);
    std::unique_lock lock(mutex_);
    self_.ready = own != nullptr;
    self_.position = mirror_.position();
    if (own) self_.milliseconds = std::llround(3'600'000 * own->hours());
    const Peer self = self_;
    lock.unlock();
    const bool unlisted = !self.url.empty() && !renew_lease(truth, self);
    if (!std::exchange(unlisted_, unlisted) && unlisted && options_.on_trouble)
      options_.on_trouble(
          name_ + ": this role may not write the table of nodes, so other nodes will not call this one");
  }
  Roster fresh = read_roster(truth);
  save_roster(fresh, stem_.string() + ".nodes");
  const std::lock_guard lock(mutex_);
  roster_ = std::move(fresh);
}

void Member::keep_tidy(const std::stop_token& stop) {
  while (pause_for(kTidySeconds, stop)) {
    try {
      if (mirror_.ready() && untidy_.exchange(false)) mirror_.tidy(stop);
    } catch (const std::exception& error) {
      if (!stop.stop_requested()) report_trouble(error.what());
    }
  }
}

void Member::advertise(const std::string& url, const std::string& key_digest) {
  const std::lock_guard leasing(lease_mutex_);
  std::unique_lock lock(mutex_);
  const std::string old = std::exchange(self_.url, url);
  self_.key_digest = key_digest;
  const Peer self = self_;
  lock.unlock();
  if (old.empty() && url.empty()) return;
  try {
    const std::unique_ptr<Ledger> truth = open_ledger(address_, Ledger::Access::write);
    give_up_lease(*truth, old);
    if (!url.empty()) renew_lease(*truth, self);
  } catch (const Error&) {
    // The old lease lapses by itself, and the new one is tried for every second.
  }
}

Roster Member::roster() {
  const std::lock_guard lock(mutex_);
  Roster copy = roster_;
  if (!is_node_) return copy;
  std::erase_if(copy.peers, [&](const Peer& peer) { return peer.url == self_.url; });
  copy.peers.push_back({"", "", self_.share, mirror_.ready(), 0, self_.milliseconds});
  return copy;
}

std::unique_ptr<Corpus> Member::view(const std::stop_token& stop) {
  if (!is_node_) {
    std::call_once(watching_, [&] {
      consult_quietly([&](Ledger& truth) { exchange_news(truth); });
      threads_.push_back(
          repeat(kLeaseSeconds, [this](Ledger& truth, const std::stop_token&) { exchange_news(truth); }));
    });
  } else if (options_.shards == 1) {
    try {
      if (std::unique_ptr<Corpus> own = mirror_.view(stop)) return own;
    } catch (const Error&) {
      // The cache has just been wiped, so the other nodes are asked.
    }
  }
  Roster known = roster();
  if (std::ranges::none_of(known.peers, &Peer::alive)) return view_of_own_cache(stop);
  return view_of_cluster(std::move(known), caller_, stop);
}

/// Returns false, and does not try again for a while, if PostgreSQL is out of reach.
bool Member::consult_quietly(const std::function<void(Ledger&)>& work) {
  const std::lock_guard lock(cache_mutex_);
  if (since_failure_ && since_failure_->seconds() < kTidySeconds) return false;
  try {
    if (!truth_) truth_ = open_ledger(address_, Ledger::Access::read);
    work(*truth_);
    return true;
  } catch (const Error& error) {
    truth_.reset();
    if (error.kind() != Error::Kind::unavailable) throw;
    since_failure_.emplace();
    report_trouble(error.what());
    return false;
  }
}

std::unique_ptr<Corpus> Member::view_of_own_cache(const std::stop_token& stop) {
  const auto catch_up = [&](Ledger& truth) {
    if (mirror_.catch_up(truth, stop)) mirror_.tidy(stop);
  };
  if (!consult_quietly(catch_up)) {
    const std::lock_guard lock(cache_mutex_);
    mirror_.trust_the_file();
  }
  if (std::unique_ptr<Corpus> own = mirror_.view(stop)) return own;
  const std::lock_guard lock(mutex_);
  throw Error(Error::Kind::unavailable,
              trouble_.empty() ? name_ + ": its cache is being made anew" : trouble_);
}

void Member::consult(const std::function<void(Ledger&)>& read) {
  const std::unique_ptr<Ledger> truth = open_ledger(address_, Ledger::Access::read);
  const Transaction snapshot = truth->read();
  read(*truth);
}

std::string Member::answer(std::string_view request, const std::stop_token& stop) {
  const ShardRequest asked = decode_request(request);
  if (const std::lock_guard lock(mutex_); asked.library != roster_.library || asked.share != self_.share)
    fail(Error::Kind::unavailable, "this node has another library, or another share of it");
  const std::unique_ptr<Corpus> own = mirror_.view(stop);
  if (!own) fail(Error::Kind::unavailable, "this node has yet to catch up");
  return encode_reply(answer_from(*own, asked));
}

}  // namespace earmark
