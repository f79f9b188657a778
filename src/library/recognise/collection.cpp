#include "library/recognise/collection.h"

#include <deque>

#include "library/segments/index.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"
#include "library/upkeep/songs.h"

namespace earmark {

struct Collection::Session {
  explicit Session(const std::filesystem::path& path) : store(path, Store::Access::read), index(store) {}

  Peaks peaks(const Excerpt& excerpt) { return read(&Index::peaks, excerpt); }
  Fingerprint fingerprint(const Excerpt& excerpt) { return read(&Index::fingerprint, excerpt); }

  /// Nothing if the song has gone.
  template <class Part>
  Part read(Part (Index::*part)(SongId, Frames, Frames), const Excerpt& excerpt) {
    try {
      return (index.*part)(excerpt.song, excerpt.begin, excerpt.end);
    } catch (const Damage&) {
      if (store.catalogue().song(excerpt.song)) throw;
      return {};
    }
  }

  Store store;
  Index index;
  Voter voter;
};

/// A session, held at one moment of the library.
class Collection::Loan {
 public:
  Loan(Collection& owner, bool searching) : owner_(owner), searching_(searching) {}
  Loan(Collection& owner, std::unique_ptr<Session> lent)
      : owner_(owner), searching_(true), session_(std::move(lent)) {}
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;
  ~Loan() { give_back(); }

  /// A file that is frozen or copied over can change in the middle of a reading, which looks like damage.
  template <class Work>
  auto with(Work work) {
    constexpr int kMostTries = 5;
    for (int tries = 1;; ++tries) {
      const FileMark before = session_ ? FileMark() : FileMark::of(owner_.path_);
      try {
        if (!snapshot_) borrow();
        return work(*session_);
      } catch (const Error& error) {
        const bool unreadable = error.kind() == Error::Kind::damage || error.kind() == Error::Kind::library;
        const bool changed = session_ ? session_->store.is_stale() : FileMark::of(owner_.path_) != before;
        if (!unreadable || !changed || tries == kMostTries) throw;
        give_back(true);
      }
    }
  }

 private:
  void borrow() {
    if (!session_) session_ = owner_.lend();
    snapshot_.emplace(session_->store.connection(), Transaction::Kind::read);
    if (searching_) session_->index.refresh();
  }

  void give_back(bool spoilt = false) {
    snapshot_.reset();
    if (!session_) return;
    if (spoilt) session_.reset();
    owner_.take_back(std::move(session_));
  }

  Collection& owner_;
  bool searching_;
  std::unique_ptr<Session> session_;
  std::optional<Transaction> snapshot_;
};

/// A search's own session, and one for each free core that sees the same songs.
class Collection::Crew {
 public:
  Crew(Collection& owner, Session& first, bool wants_help) : sessions_{&first} {
    while (std::unique_ptr<Session> spare = wants_help ? owner.lend_spare() : nullptr) {
      loans_.emplace_back(owner, std::move(spare)).with([&](Session& session) {
        const bool same = session.index.holds_the_same(first.index);
        if (same) sessions_.push_back(&session);
        wants_help = same && sessions_.size() < kMostSessions;
      });
    }
  }

  [[nodiscard]] const std::vector<Session*>& sessions() const { return sessions_; }
  [[nodiscard]] std::vector<Worker> workers() const {
    std::vector<Worker> workers;
    for (Session* const each : sessions_) workers.push_back({each->index.tables(), &each->voter});
    return workers;
  }

 private:
  /// A search has few enough parts that more would mostly wait.
  static constexpr size_t kMostSessions = 4;

  std::deque<Loan> loans_;
  std::vector<Session*> sessions_;
};

class Collection::FileView final : public Corpus {
 public:
  FileView(Collection& owner, std::stop_token stop)
      : owner_(owner), loan_(owner, true), stop_(std::move(stop)) {
    loan_.with([&](Session& session) {
      settings_ = session.index.settings();
      hours_ = hours_in(session.index.tables(), settings_);
    });
  }

  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] double hours() const override { return hours_; }

  Proposals vote(std::span<const QueryBatch> batches) override {
    check_stop(stop_);
    size_t lookups = 0;
    for (const QueryBatch& batch : batches) lookups += batch.landmarks.size() * batch.scalings.size();
    return loan_.with(
        [&](Session& session) { return vote_in(crew_for(session, lookups).workers(), batches, share_out); });
  }

  std::vector<Proposal> vote_triplets(const TripletQuery& query) override {
    check_stop(stop_);
    return loan_.with([&](Session& session) {
      return vote_in(crew_for(session, query.budget.lookups).workers(), query, share_out);
    });
  }

  void each(std::span<const Excerpt> excerpts, const Visit& visit) override {
    loan_.with([&](Session& session) {
      session.index.expect(songs_in(excerpts));
      const Crew crew(owner_, session, hours_ >= kHoursForHelp && excerpts.size() >= kExcerptsForHelp);
      share_out(crew.sessions().size(), excerpts.size(),
                [&](size_t thread, size_t i) { visit(i, crew.sessions()[thread]->peaks(excerpts[i])); });
    });
  }

  Peaks peaks(const Excerpt& excerpt) override {
    return loan_.with([&](Session& session) { return session.peaks(excerpt); });
  }

  std::vector<Fingerprint> fingerprints(std::span<const Excerpt> excerpts) override {
    return loan_.with([&](Session& session) {
      session.index.expect_phases(songs_in(excerpts));
      std::vector<Fingerprint> prints;
      for (const Excerpt& excerpt : excerpts) prints.push_back(session.fingerprint(excerpt));
      return prints;
    });
  }

  std::vector<Song> songs_of(SongId song) override {
    return loan_.with([&](Session& session) { return earmark::songs_of(session.store, song); });
  }

 private:
  /// Less work than this does not repay another session.
  static constexpr double kHoursForHelp = 50;
  static constexpr size_t kLookupsForHelp = 4000;
  static constexpr size_t kExcerptsForHelp = 300;

  Crew crew_for(Session& session, size_t lookups) {
    return {owner_, session, hours_ >= kHoursForHelp && lookups >= kLookupsForHelp};
  }

  Collection& owner_;
  Loan loan_;
  std::stop_token stop_;
  Settings settings_;
  double hours_ = 0;
};

Collection::Collection(const std::filesystem::path& path) : cores_(core_count()), mark_(FileMark::of(path)) {
  idle_.push_back(std::make_unique<Session>(path));
  path_ = std::filesystem::absolute(path);  // the program may change its folder
}

Collection::~Collection() = default;

std::unique_ptr<Corpus> Collection::view(const std::stop_token& stop) {
  return std::make_unique<FileView>(*this, stop);
}

void Collection::consult(const std::function<void(Ledger&)>& read) {
  Loan(*this, false).with([&](Session& session) { read(session.store); });
}

std::unique_ptr<Collection::Session> Collection::lend() {
  constexpr auto kLongestSearch = std::chrono::seconds(10);
  std::unique_lock lock(mutex_);
  if (const FileMark now = FileMark::of(path_); now.inode != mark_.inode) {
    // Connections to the old file and to the new would share the side files, which go by its name.
    returned_.wait_for(lock, kLongestSearch, [&] { return lent_ == 0 || now.inode == mark_.inode; });
    mark_ = now;
  }
  return take_idle();
}

std::unique_ptr<Collection::Session> Collection::lend_spare() {
  const std::lock_guard lock(mutex_);
  return lent_ < cores_ && FileMark::of(path_).inode == mark_.inode ? take_idle() : nullptr;
}

std::unique_ptr<Collection::Session> Collection::take_idle() {
  if (!idle_.empty() && idle_.back()->store.is_stale()) idle_.clear();
  if (idle_.empty()) idle_.push_back(std::make_unique<Session>(path_));
  std::unique_ptr<Session> session = std::move(idle_.back());
  idle_.pop_back();
  ++lent_;
  return session;
}

void Collection::take_back(std::unique_ptr<Session> session) {
  const std::lock_guard lock(mutex_);
  if (session) idle_.push_back(std::move(session));
  --lent_;
  returned_.notify_all();
}

}  // namespace earmark
