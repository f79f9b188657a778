#pragma once

#include <atomic>

#include "library/cluster/share.h"
#include "library/recognise/collection.h"

namespace earmark {

/// A library file that holds one share of a library on PostgreSQL, under the same ids. It may be deleted at
/// any time, and several processes may keep the same one.
class Mirror {
 public:
  Mirror(std::filesystem::path file, Share share) : file_(std::move(file)), share_(share) {}

  // One thread at a time may call these two.

  /// Takes in all the changes that it lacks. Returns whether there were any. Afterwards it is ready.
  bool catch_up(Ledger& truth, const std::stop_token& stop);
  /// For when PostgreSQL is out of reach: makes it ready if it had caught up in an earlier run.
  bool trust_the_file();

  /// Only while no other call is under way.
  void close();

  // Any thread may call these.

  /// It is not ready until it has caught up again.
  void distrust() { ready_ = false; }
  /// Null unless it is ready.
  std::unique_ptr<Corpus> view(const std::stop_token& stop);
  /// Writes the newest songs into the stored index.
  void tidy(const std::stop_token& stop) const;
  [[nodiscard]] bool ready() const { return ready_; }
  /// The last change that it has.
  [[nodiscard]] int64_t position() const { return position_; }

 private:
  struct Place {
    int64_t position = 0;
    int64_t stamp = 0;
    bool whole = false;  ///< whether it has ever caught up

    bool operator==(const Place&) const = default;
  };

  bool take_some(Ledger& truth, const std::stop_token& stop);
  void open(const std::optional<StoredSettings>& settings, const std::stop_token& stop);
  static Place place_of(Ledger& cache);
  void start_over(const StoredSettings& settings);
  void copy_song(Ledger& truth, SongId song);
  void become_ready();

  std::filesystem::path file_;
  Share share_;
  std::unique_ptr<Store> store_;
  FileMark mark_;
  std::unique_ptr<Collection> collection_;  ///< set once, before it is first ready
  std::atomic<bool> ready_ = false;
  std::atomic<int64_t> position_ = 0;
};

}  // namespace earmark
