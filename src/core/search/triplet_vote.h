#pragma once

#include "core/index/records.h"
#include "core/search/alignment.h"
#include "core/search/triplet_probes.h"

namespace earmark {

/// The triplets of a table that a clip's probes find, and the tempos, pitches and places that they agree on.
/// `share` is the table's, of the query's records and proposals.
std::vector<Proposal> vote_by_triplets(Records& table, const Layout& layout, double share,
                                       const TripletQuery& query, std::span<const TripletProbe> probes);

/// The probes of most worth that the query can afford, in order of shape. It judges the lengths of their
/// chains by a table that has `share` of the records.
std::vector<TripletProbe> plan_triplets(Records& table, double share, const TripletQuery& query);

}  // namespace earmark
