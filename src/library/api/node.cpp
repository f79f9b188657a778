#include "core/base/fail.h"
#include "earmark/cluster.h"
#include "library/api/state.h"
#include "library/cluster/open.h"
#include "library/support/address.h"

namespace earmark {
namespace {

Member& member_of(Finder& finder) { return static_cast<OpenLibrary&>(finder).member(); }

const std::filesystem::path& shared(const std::filesystem::path& location) {
  if (!is_postgres(location))
    fail(Error::Kind::input, "{}: a file has no nodes; name a library on PostgreSQL, as postgresql://…",
         location.string());
  return location;
}

}  // namespace

bool is_shared_library(const std::filesystem::path& location) { return is_postgres(location); }

std::string library_name(const std::filesystem::path& location) {
  return without_password(location.native());
}

Node::Node(const std::filesystem::path& location, const NodeOptions& options)
    : library_(std::make_shared<Library::State>()) {
  Library::State& state = *library_.state_;
  state.location = shared(location);
  state.name = library_name(location);
  state.finder = std::make_shared<OpenLibrary>(location, options);
}

Node::~Node() {
  if (!static_cast<OpenLibrary&>(*library_.state_->finder).is_inherited()) withdraw();
}

Library Node::library() const { return library_; }

void Node::advertise(const std::string& url, const std::string& key_digest) {
  if (!is_web_address(url))
    fail(Error::Kind::input, "{}: a node's address starts with http:// or https://", without_secrets(url));
  member_of(*library_.state_->finder).advertise(url, key_digest);
}

void Node::withdraw() { member_of(*library_.state_->finder).advertise("", ""); }

bool Node::ready() const { return member_of(*library_.state_->finder).ready(); }

std::string Node::answer(std::string_view request) const {
  return member_of(*library_.state_->finder).answer(request, {});
}

ClusterStatus cluster_status(const std::filesystem::path& location) {
  return status_of(*open_ledger(shared(location), Ledger::Access::read));
}

}  // namespace earmark
