#pragma once

#include "library/cluster/caller.h"
#include "library/recognise/finder.h"

namespace earmark {

/// A view of all the shards at once. The nodes count keys and hand over peaks, and the judging stays here.
/// Where the roster has sets of nodes with different numbers of shards, one stands in for another.
std::unique_ptr<Corpus> view_of_cluster(Roster roster, Caller& caller, const std::stop_token& stop);

}  // namespace earmark
