#include "library/cluster/open.h"

#include <unistd.h>

#include <set>

#include "core/base/fail.h"

namespace earmark {
namespace {

struct Process {
  std::mutex mutex;
  pid_t id = getpid();
  std::set<OpenLibrary*> libraries;
  std::vector<std::unique_ptr<Finder>> inherited;  ///< destroying one would end the parent's connections
};

Process& this_process() {
  static auto* const process = new Process;
  return *process;
}

}  // namespace

OpenLibrary::OpenLibrary(const std::filesystem::path& location, const std::optional<NodeOptions>& node)
    : location_(location), is_node_(node.has_value()), opener_(getpid()) {
  lock_all();
  open(node);
  name_ = finder_->name();
  if (!is_postgres(location)) location_ = name_;  // absolute, as the program may change its folder
  const std::unique_lock lock = lock_all();
  this_process().libraries.insert(this);
}

OpenLibrary::~OpenLibrary() {
  const std::unique_lock lock = lock_all();
  this_process().libraries.erase(this);
}

/// In a child, all are disowned before any is opened. SQLite counts a process's locks on each file, and would
/// take the parent's for the child's own.
std::unique_lock<std::mutex> OpenLibrary::lock_all() {
  Process& process = this_process();
  std::unique_lock lock(process.mutex);
  if (std::exchange(process.id, getpid()) != getpid())
    std::ranges::for_each(process.libraries, &OpenLibrary::disown);
  return lock;
}

void OpenLibrary::disown() {
  if (finder_ && is_postgres(location_)) {
    // A node's threads may have been in the middle of writing its cache.
    if (!is_node_) static_cast<Member&>(*finder_).close_cache();
    this_process().inherited.push_back(std::move(finder_));
  }
  finder_.reset();
}

void OpenLibrary::open(const std::optional<NodeOptions>& node) {
  if (is_postgres(location_)) {
    finder_ = std::make_unique<Member>(location_, node);
  } else {
    finder_ = std::make_unique<Collection>(location_);
  }
}

bool OpenLibrary::is_inherited() const { return getpid() != opener_; }

Finder& OpenLibrary::finder() {
  if (!is_inherited()) return *finder_;
  if (is_node_)
    fail(Error::Kind::library, "{}: a node stays with the process that made it; make it after forking",
         name_);
  lock_all();
  const std::lock_guard lock(mutex_);
  if (!finder_) open(std::nullopt);
  return *finder_;
}

}  // namespace earmark
