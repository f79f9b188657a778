#pragma once

#include <thread>

#include "library/cluster/caller.h"
#include "library/cluster/mirror.h"

namespace earmark {

/// A library on PostgreSQL, as one process searches it. No search waits for PostgreSQL while there are nodes.
class Member final : public Finder {
 public:
  /// With `node`, it keeps that share ready for others. Without, it asks the nodes; while there are none, it
  /// keeps a cache of the whole library.
  Member(std::string address, const std::optional<NodeOptions>& node);
  ~Member() override;

  std::unique_ptr<Corpus> view(const std::stop_token& stop) override;
  void consult(const std::function<void(Ledger&)>& read) override;
  [[nodiscard]] const std::string& name() const override { return name_; }

  /// For a child process, which has the parent's cache open and none of its threads. See OpenLibrary.
  void close_cache() { mirror_.close(); }

  // For a node. See the class Node.

  /// An empty URL withdraws it.
  void advertise(const std::string& url, const std::string& key_digest);
  [[nodiscard]] bool ready() const { return mirror_.ready(); }
  std::string answer(std::string_view request, const std::stop_token& stop);

 private:
  using Step = std::function<void(Ledger&, const std::stop_token&)>;

  std::jthread repeat(double seconds, Step step, std::function<void()> on_fault = {});
  void report_trouble(const std::string& trouble);
  void exchange_news(Ledger& truth);
  void keep_tidy(const std::stop_token& stop);
  std::unique_ptr<Corpus> view_of_own_cache(const std::stop_token& stop);
  bool consult_quietly(const std::function<void(Ledger&)>& work);
  Roster roster();

  std::string address_;
  std::string name_;
  bool is_node_;
  NodeOptions options_;
  std::filesystem::path stem_;  ///< of its files in the cache
  Mirror mirror_;
  Caller caller_;

  std::mutex mutex_;  ///< for the next three
  Roster roster_;
  std::string trouble_;
  Peer self_;
  std::mutex lease_mutex_;  ///< for the lease, and the next one
  bool unlisted_ = false;

  std::mutex cache_mutex_;  ///< for the next two, which only those who are no node have
  std::unique_ptr<Ledger> truth_;
  std::optional<Stopwatch> since_failure_;

  std::atomic<bool> untidy_ = false;
  std::once_flag watching_;
  std::vector<std::jthread> threads_;
};

}  // namespace earmark
