#include "recognise/collection.h"

#include "index/index.h"
#include "library/songs.h"
#include "support/stop.h"

namespace earmark {

struct Collection::Session {
  explicit Session(const std::filesystem::path& path) : store(path, Store::Access::read), index(store) {}

  Store store;
  Index index;
  Voter voter;
};

/// A session, held at one moment of the library.
class Collection::Loan {
 public:
  Loan(Collection& owner, bool searching) : owner_(owner), searching_(searching) {}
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
        if (!session_) borrow();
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
    session_ = owner_.lend();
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

class Collection::FileView final : public View {
 public:
  FileView(Collection& owner, std::stop_token stop) : loan_(owner, true), stop_(std::move(stop)) {
    loan_.with([&](Session& session) {
      settings_ = session.index.settings();
      hours_ = hours_in(session.index.tables(), settings_);
    });
  }

  [[nodiscard]] const Settings& settings() const override { return settings_; }
  [[nodiscard]] double hours() const override { return hours_; }

  std::vector<Proposal> vote(std::span<const Poll> polls) override {
    check_stop(stop_);
    return loan_.with(
        [&](Session& session) { return vote_in(session.index.tables(), session.voter, polls); });
  }

  Peaks peaks(const Excerpt& excerpt) override {
    return loan_.with([&](Session& session) {
      try {
        return session.index.peaks(excerpt.song, excerpt.begin, excerpt.end);
      } catch (const Damage&) {
        if (session.store.catalogue().song(excerpt.song)) throw;
        return Peaks();
      }
    });
  }

  std::vector<Song> songs_of(SongId song) override {
    return loan_.with([&](Session& session) { return earmark::songs_of(session.store, song); });
  }

 private:
  Loan loan_;
  std::stop_token stop_;
  Settings settings_;
  double hours_ = 0;
};

Collection::Collection(const std::filesystem::path& path) : mark_(FileMark::of(path)) {
  idle_.push_back(std::make_unique<Session>(path));
  path_ = std::filesystem::absolute(path);  // the program may change its folder
}

Collection::~Collection() = default;

std::unique_ptr<View> Collection::view(const std::stop_token& stop) {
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
