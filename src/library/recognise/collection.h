#pragma once

#include <condition_variable>
#include <filesystem>
#include <mutex>

#include "library/recognise/finder.h"
#include "library/store/store.h"

namespace earmark {

/// A library file, which lends each thread a connection and caches of its own.
class Collection final : public Finder {
 public:
  /// The library must exist.
  explicit Collection(const std::filesystem::path& path);
  ~Collection() override;

  std::unique_ptr<Corpus> view(const std::stop_token& stop) override;
  void consult(const std::function<void(Ledger&)>& read) override;
  [[nodiscard]] const std::string& name() const override { return path_; }

 private:
  struct Session;
  class Loan;
  class Crew;
  class FileView;

  std::unique_ptr<Session> lend();
  /// None unless a core is free, as far as this library knows.
  std::unique_ptr<Session> lend_spare();
  std::unique_ptr<Session> take_idle();
  void take_back(std::unique_ptr<Session> session);

  std::string path_;
  std::mutex mutex_;
  std::condition_variable returned_;
  std::vector<std::unique_ptr<Session>> idle_;
  size_t lent_ = 0;
  size_t cores_;
  FileMark mark_;
};

}  // namespace earmark
