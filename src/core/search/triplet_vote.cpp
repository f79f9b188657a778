#include "core/search/triplet_vote.h"

#include <bit>
#include <bitset>
#include <cmath>

#include "core/base/keep_best.h"
#include "core/base/radix_sort.h"
#include "core/base/simd.h"
#include "core/fingerprint/transform.h"

namespace earmark {
namespace {

/// A record that has a probe's shape.
struct Hit {
  uint32_t place;  ///< where it puts the clip's middle on the line, in steps of kPlaceCells
  Position position;
  uint32_t probe : 32 - kSizeBits;
  uint32_t size : kSizeBits;
};

/// What a hit says.
struct Sighting {
  const TripletProbe* probe;
  float song_time;  ///< in frames, from some place nearby
  float log_tempo;
  float pitch_steps;
};

/// Hits that agree roughly.
struct Cluster {
  float votes;
  std::vector<Hit> hits;
};

class TripletVoter {
 public:
  TripletVoter(const Layout& layout, const TripletQuery& query, std::span<const TripletProbe> probes)
      : layout_(layout),
        query_(query),
        probes_(probes),
        least_pitch_(steps_above(static_cast<float>(query.reach.least)) - 1),
        by_pitch_(static_cast<size_t>((steps_above(static_cast<float>(query.reach.most)) + 1 - least_pitch_) /
                                      kPitchBand) +
                  1) {
    for (size_t bin = 1; bin < kBins; ++bin) heights_[bin] = steps_above(static_cast<float>(bin));
    for (const Corner& corner : query.corners) corner_heights_.push_back(steps_above(corner.bin));
  }

  /// Deals a probe's records by the pitch that they imply.
  void deal(uint32_t number, std::span<const Record> records) {
    const TripletProbe& probe = probes_[number];
    constexpr float kRefused = 1e9F;
    std::array<float, 1U << kSpanBits> to_middle{};
    for (TripletKey step = 0; step < to_middle.size(); ++step) {
      const float tempo = static_cast<float>(span_of(step)) / probe.span;
      const bool within = tempo * kSpanDoubt >= query_.reach.least && tempo <= query_.reach.most * kSpanDoubt;
      to_middle[step] =
          within ? tempo * (static_cast<float>(query_.frames) / 2 - probe.time) / kCellFrames : kRefused;
    }
    const float height = corner_heights_[probe.corners[2]] - least_pitch_;
    const auto bands = static_cast<float>(by_pitch_.size());
    for (const auto [key, position] : records) {
      const float cells = to_middle[key % to_middle.size()];
      const float band = (height - heights_[top_bin_of(key)]) / kPitchBand;
      if (cells == kRefused || band < kBandOverlap || band >= bands) continue;
      const Hit hit{(position + static_cast<Position>(static_cast<int>(cells))) / kPlaceCells, position,
                    number, key % (1U << kSizeBits)};
      const auto own = static_cast<size_t>(band);
      by_pitch_[own].push_back(hit);
      if (static_cast<size_t>(band - kBandOverlap) != own) by_pitch_[own - 1].push_back(hit);
    }
  }

  std::vector<Proposal> best(size_t count) {
    for (std::vector<Hit>& hits : by_pitch_) gather(hits, kClustersFitted * count);
    keep_best(clusters_, kClustersFitted * count, &Cluster::votes);
    std::vector<Proposal> fitted;
    for (const Cluster& cluster : clusters_) {
      const Layout::Stretch stretch = layout_.at(cluster.hits[cluster.hits.size() / 2].position);
      if (!stretch.removed) fitted.push_back(fit(cluster.hits, stretch));
    }
    std::ranges::stable_sort(fitted, std::greater(), &Proposal::votes);
    std::vector<Proposal> proposals;
    for (const Proposal& each : fitted) {
      if (proposals.size() == count || each.votes < static_cast<float>(query_.budget.least_votes)) break;
      // A song that repeats its bars is found at each of them, and the matcher tries those by itself.
      const auto same = [&](const Proposal& other) {
        return other.alignment.song == each.alignment.song &&
               std::abs(other.alignment.pitch / each.alignment.pitch - 1) < kPitchStep &&
               std::abs(other.alignment.tempo / each.alignment.tempo - 1) < kTempoStep &&
               std::abs(other.alignment.offset - each.alignment.offset) < kBlockCells * kCellFrames;
      };
      if (std::ranges::none_of(proposals, same)) proposals.push_back(each);
    }
    return proposals;
  }

 private:
  /// Chance wins its hits from a few corners that join in every way, so those are what counts.
  template <class Items, class ProbeOf>
  [[nodiscard]] float support(const Items& items, ProbeOf probe_of) const {
    std::bitset<kMostCorners> corners;
    std::bitset<kBins> notes;
    for (const auto& item : items) {
      for (const uint16_t corner : probe_of(item).corners) {
        corners.set(corner);
        notes.set(static_cast<size_t>(corner_heights_[corner]) / 2);
      }
    }
    float votes = kVotesATriplet * static_cast<float>(std::size(items));
    vectorised([&] {  // which counts bits in one instruction
      votes += kVotesACorner * static_cast<float>(corners.count()) +
               kVotesATripletNote * static_cast<float>(notes.count());
    });
    return votes;
  }

  /// Drops most of the hits that have fewer than `least` within `width`, which costs far less than sorting
  /// them. They are counted on a line that is folded to fit the cache.
  void drop_lonely(std::vector<Hit>& hits, uint32_t width, unsigned least) {
    constexpr size_t kMostSlots = 1 << 18;
    crowds_.assign(std::min(std::bit_ceil(8 * hits.size() + 4), kMostSlots), 0);
    const auto mask = static_cast<uint32_t>(crowds_.size() - 1);
    const auto bits = static_cast<unsigned>(std::bit_width(width - 1));
    uint8_t* const crowds = crowds_.data();
    for (const Hit& hit : hits) {
      uint8_t& crowd = crowds[hit.place >> bits & mask];
      crowd += crowd < UINT8_MAX ? 1 : 0;
    }
    Hit* kept = hits.data();
    for (const Hit& hit : hits) {
      const uint32_t slot = hit.place >> bits;
      const unsigned near = crowds[(slot - 1) & mask] + crowds[slot & mask] + crowds[(slot + 1) & mask];
      *kept = hit;
      kept += near >= least ? 1 : 0;
    }
    hits.resize(static_cast<size_t>(kept - hits.data()));
  }

  /// Keeps the best runs of hits that lie close on the line.
  void gather(std::vector<Hit>& hits, size_t count) {
    const uint32_t width =
        1 + static_cast<uint32_t>(query_.frames * kPlaceDoubt) / (kPlaceCells * kCellFrames);
    const float most_a_hit = kVotesATriplet + 3 * (kVotesACorner + kVotesATripletNote);
    drop_lonely(hits, width,
                std::clamp(static_cast<unsigned>(floor_ / most_a_hit) + 1, 2U, unsigned{UINT8_MAX}));
    radix_sort(hits, spare_,
               static_cast<unsigned>(std::bit_width((layout_.cells() + kBlockCells) / kPlaceCells)),
               [](const Hit& hit) { return hit.place; });
    uint32_t last_place = 0;
    for (size_t first = 0, end = 0; first < hits.size(); ++first) {
      const size_t before = end;
      while (end < hits.size() && hits[end].place - hits[first].place <= width) ++end;
      if (end == before || end - first < 2 || most_a_hit * static_cast<float>(end - first) <= floor_)
        continue;
      const std::span<const Hit> run(hits.data() + first, end - first);
      const float votes = support(
          run, [&](const Hit& hit) -> auto& { return probes_[hit.probe]; });
      if (votes <= floor_) continue;
      if (last_place != 0 && hits[first].place - last_place <= width) {
        if (votes <= clusters_.back().votes) continue;
        clusters_.pop_back();
      } else if (clusters_.size() >= 2 * count) {
        keep_best(clusters_, count, &Cluster::votes);
        floor_ = std::ranges::min(clusters_, {}, &Cluster::votes).votes;
      }
      clusters_.push_back({votes, {run.begin(), run.end()}});
      last_place = hits[first].place;
    }
  }

  /// The line of tempo and offset that most of the hits lie on.
  Proposal fit(std::span<const Hit> hits, const Layout::Stretch& stretch) {
    const Position origin = hits.front().position;
    std::vector<Sighting> all;
    for (const Hit& hit : hits) {
      const TripletProbe& probe = probes_[hit.probe];
      all.push_back({&probe, static_cast<float>(static_cast<int>(hit.position - origin) * kCellFrames),
                     quick_log(static_cast<float>(span_of(hit.size)) / probe.span),
                     corner_heights_[probe.corners[2]] - heights_[top_bin_of(hit.size)]});
    }
    // Lines are drawn through some hits and the ones half the cluster later.
    std::ranges::stable_sort(all, {}, [](const Sighting& each) { return each.probe->time; });
    std::vector<Sighting> best;
    std::vector<Sighting> on_line;
    const size_t stride = all.size() / kLinesTried + 1;
    for (size_t i = 0; i < all.size(); i += stride) {
      for (size_t j = i; j < all.size(); j += stride) {
        const auto apart = static_cast<float>(all[j].probe->time - all[i].probe->time);
        if (j != i && apart < kMostSpan) continue;
        const float tempo =
            j == i ? std::exp(all[i].log_tempo) : (all[j].song_time - all[i].song_time) / apart;
        if (tempo < query_.reach.least / kSpanDoubt) continue;
        const float log_tempo = quick_log(tempo);
        on_line.clear();
        for (const Sighting& each : all) {
          const float off = each.song_time - all[i].song_time -
                            tempo * static_cast<float>(each.probe->time - all[i].probe->time);
          if (std::abs(off) <= kOffLineFrames &&
              std::abs(each.log_tempo - log_tempo) * each.probe->span <= kOffSpanFrames &&
              std::abs(each.pitch_steps - all[i].pitch_steps) <= kOffPitchSteps)
            on_line.push_back(each);
        }
        if (on_line.size() > best.size()) best.swap(on_line);
      }
    }
    double time = 0;
    double song_time = 0;
    double pitch_steps = 0;
    const auto count = static_cast<double>(best.size());
    for (const Sighting& each : best) {
      time += each.probe->time / count;
      song_time += each.song_time / count;
      pitch_steps += each.pitch_steps / count;
    }
    // Least squares, in which each triplet's own span counts too.
    double moment = 0;
    double inertia = 0;
    for (const Sighting& each : best) {
      const double arm = each.probe->time - time;
      const double own = kSpanWeight * each.probe->span * each.probe->span;
      moment += arm * (each.song_time - song_time) + own * std::exp(each.log_tempo);
      inertia += arm * arm + own;
    }
    double tempo = query_.reach.nearest(moment / inertia);
    double pitch = query_.reach.nearest(std::exp2(pitch_steps / kGapStepsAnOctave));
    // Most changes leave one factor alone, or move both together.
    const double doubt = kTempoDoubtFrames / std::sqrt(inertia);
    if (std::abs(pitch - 1) < kPitchStep / 2) pitch = 1;
    if (std::abs(tempo - pitch) < doubt && std::abs(tempo - pitch) <= std::abs(tempo - 1)) {
      tempo = pitch;
    } else if (std::abs(tempo - 1) < doubt) {
      tempo = 1;
    }
    const float bonus = tempo == pitch || tempo == 1 || pitch == 1 ? kVotesForOneFactor : 0;
    // A record's time lost half a cell in rounding down.
    const double base = (static_cast<double>(origin) - position_of(stretch.begin, 0) + 0.5) * kCellFrames;
    return {{stretch.song, base + song_time - time * tempo, tempo, pitch},
            bonus + support(
                        best, [](const Sighting& each) -> auto& { return *each.probe; })};
  }

  const Layout& layout_;
  const TripletQuery& query_;
  std::span<const TripletProbe> probes_;
  float least_pitch_;
  std::array<float, kBins> heights_{};
  std::vector<float> corner_heights_;
  std::vector<std::vector<Hit>> by_pitch_;
  std::vector<Hit> spare_;
  std::vector<uint8_t> crowds_;
  std::vector<Cluster> clusters_;
  float floor_ = 0;
};

}  // namespace

std::vector<TripletProbe> plan_triplets(Records& table, double share, const TripletQuery& query) {
  const Budget& budget = query.budget;
  const double records = share * static_cast<double>(budget.records);
  const double mean_chain = static_cast<double>(table.size()) / kShapes;
  const double lookups = std::min(static_cast<double>(budget.lookups), records / (mean_chain + 1));
  std::vector<TripletProbe> probes = triplet_probes(query, static_cast<size_t>(kTripletChoice * lookups));
  std::vector<TripletProbe> spare;
  radix_sort(probes, spare, kShapeBits, [](const TripletProbe& probe) { return probe.shape; });

  struct Priced {
    float worth;
    float length;
    uint32_t probe;
  };
  std::vector<Priced> priced;
  const auto charge = static_cast<float>(1 + kLookupCharge * mean_chain);
  float length = 0;
  for (uint32_t i = 0; i < probes.size(); ++i) {
    if (i == 0 || probes[i].shape != probes[i - 1].shape) length = table.estimate(probes[i].shape);
    priced.push_back({probes[i].prior - kTripletRarityShare * quick_log(length + charge), length, i});
  }
  keep_best(priced, budget.lookups, &Priced::worth);
  std::ranges::sort(priced, std::greater(), &Priced::worth);
  std::vector<bool> chosen(probes.size());
  double left = records;
  for (const Priced& each : priced) {
    if ((left -= each.length) < 0) break;
    chosen[each.probe] = true;
  }
  std::erase_if(probes, [&](const TripletProbe& probe) {
    return !chosen[static_cast<size_t>(&probe - probes.data())];
  });
  return probes;
}

std::vector<Proposal> vote_by_triplets(Records& table, const Layout& layout, double share,
                                       const TripletQuery& query, std::span<const TripletProbe> probes) {
  std::vector<Shape> shapes(probes.size());
  std::ranges::transform(probes, shapes.begin(), &TripletProbe::shape);
  table.expect(shapes);
  TripletVoter voter(layout, query, probes);
  auto left = static_cast<size_t>(
      std::max(kMostOverrun * share * static_cast<double>(query.budget.records), kLeastVotesAllowed));
  std::vector<Record> chain;
  for (uint32_t i = 0; i < probes.size(); ++i) {
    if (i == 0 || shapes[i] != shapes[i - 1]) {
      chain.clear();
      table.read_range(shapes[i], shapes[i] + 1, chain);
    }
    if (chain.size() > left / 2) continue;  // one shape must not crowd out the rest
    left -= chain.size();
    voter.deal(i, chain);
  }
  return voter.best(static_cast<size_t>(std::ceil(share * static_cast<double>(query.budget.proposals))));
}

}  // namespace earmark
