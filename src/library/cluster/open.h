#pragma once

#include <sys/types.h>

#include "library/cluster/member.h"

namespace earmark {

/// A library for searching, wherever it is, that outlasts a fork.
///
/// A child has none of its parent's threads or file locks, and shares its sockets. So it opens the library
/// anew when it first uses it, and leaves the parent's connections to PostgreSQL untouched.
class OpenLibrary final : public Finder {
 public:
  /// With `node`, it is for this process alone.
  explicit OpenLibrary(const std::filesystem::path& location, const std::optional<NodeOptions>& node = {});
  ~OpenLibrary() override;

  std::unique_ptr<Corpus> view(const std::stop_token& stop) override { return finder().view(stop); }
  void consult(const std::function<void(Ledger&)>& read) override { finder().consult(read); }
  [[nodiscard]] const std::string& name() const override { return name_; }

  /// These two are for a node. The first throws in a child.
  Member& member() { return static_cast<Member&>(finder()); }
  [[nodiscard]] bool is_inherited() const;

 private:
  static std::unique_lock<std::mutex> lock_all();
  void open(const std::optional<NodeOptions>& node);
  Finder& finder();
  void disown();

  std::filesystem::path location_;
  bool is_node_;
  pid_t opener_;
  std::string name_;
  std::mutex mutex_;
  std::unique_ptr<Finder> finder_;
};

inline std::shared_ptr<Finder> open_finder(const std::filesystem::path& location) {
  return std::make_shared<OpenLibrary>(location);
}

}  // namespace earmark
