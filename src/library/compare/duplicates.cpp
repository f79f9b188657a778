#include "library/compare/duplicates.h"

#include <map>
#include <set>

#include "core/hashing/repeats.h"
#include "library/compare/overlap.h"
#include "library/compare/sketch.h"
#include "library/segments/stored.h"
#include "library/support/progress.h"
#include "library/support/stop.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

struct Place {
  uint32_t song;  ///< an index into the list of songs
  Frames time;
};

/// Two songs that have a mark in common, and how far the second is behind.
struct Hint {
  uint32_t first;
  uint32_t second;
  Frames lag;
};

std::vector<Hint> find_hints(Ledger& ledger, const std::vector<SongId>& songs, const Control& control) {
  // Each place is tied to only the next few, so a mark that many songs have costs linear time.
  constexpr size_t kMostTies = 4;
  const auto groups = hashing::find_repeats<uint64_t, Place, hashing::UniversalHash>(
      songs.size() * kSketchMarks, [&](auto emit) {
        Progress progress{0, 0, songs.size()};
        for (uint32_t i = 0; i < songs.size(); ++i) {
          check_stop(control.stop);
          count_a_file(progress, control);
          for (const Mark& mark : sketch_of(peaks_of(ledger, songs[i]))) emit(mark.hash, Place{i, mark.time});
        }
      });
  std::vector<Hint> hints;
  for (const std::vector<Place>& group : groups) {
    for (size_t i = 0; i < group.size(); ++i) {
      for (size_t j = i + 1; j < std::min(group.size(), i + 1 + kMostTies); ++j) {
        hints.push_back({group[i].song, group[j].song, group[j].time - group[i].time});
      }
    }
  }
  std::ranges::sort(hints, {},
                    [](const Hint& hint) { return std::tuple(hint.first, hint.second, hint.lag); });
  return hints;
}

/// Disjoint sets of songs. A set is known by its first song.
class Families {
 public:
  uint32_t find(uint32_t song) const {
    for (auto parent = parents_.find(song); parent != parents_.end(); parent = parents_.find(song))
      song = parent->second;
    return song;
  }

  void join(uint32_t one, uint32_t other) {
    if (find(one) == find(other)) return;
    parents_[std::max(find(one), find(other))] = std::min(find(one), find(other));
  }

  /// Those of more than one song.
  [[nodiscard]] std::map<uint32_t, std::vector<uint32_t>> sets() const {
    std::map<uint32_t, std::vector<uint32_t>> sets;
    for (const auto& [song, parent] : parents_)
      sets.try_emplace(find(song), 1, find(song)).first->second.push_back(song);
    return sets;
  }

 private:
  std::map<uint32_t, uint32_t> parents_;
};

/// A song that lies within a longer one.
struct Part {
  uint32_t song;
  Overlap place;
};

struct Kinship {
  Families families;
  /// By the longer song.
  std::map<uint32_t, std::vector<Part>> parts;

  void add(uint32_t first, uint32_t second, const Overlap& overlap) {
    constexpr double kLeastShareOfTheSame = 0.85;
    // Anything less is a sample.
    constexpr double kLeastShareOfAPart = 0.25;
    constexpr Frames kShortestTrack = to_frames(20);
    if (overlap.share >= kLeastShareOfTheSame) {
      families.join(first, second);
    } else if (overlap.share >= kLeastShareOfAPart || overlap.end - overlap.begin >= kShortestTrack) {
      parts[overlap.first_is_longer ? first : second].push_back(
          {overlap.first_is_longer ? second : first, overlap});
    }
  }

  /// Whether one of the two holds all of the other.
  [[nodiscard]] bool are_nested(uint32_t one, uint32_t other) const {
    const auto holds = [&](uint32_t whole, uint32_t song) {
      return std::ranges::any_of(
          parts.at(whole), [&](const Part& part) { return families.find(part.song) == families.find(song); });
    };
    return families.find(one) == families.find(other) || holds(one, other) || holds(other, one);
  }

  /// Most of a song is a trim of it, and so the same recording, unless it is one track of several, or a theme
  /// that other songs have too.
  void join_trims() {
    constexpr double kLeastShareOfATrim = 0.5;
    std::map<uint32_t, std::vector<uint32_t>> wholes;  // by the family of a part
    for (const auto& [whole, its_parts] : parts) {
      for (const Part& part : its_parts) wholes[families.find(part.song)].push_back(whole);
    }
    std::vector<std::pair<uint32_t, uint32_t>> trims;
    for (const auto& [whole, its_parts] : parts) {
      const Part& largest =
          *std::ranges::max_element(its_parts, {}, [](const Part& part) { return part.place.share; });
      const auto lies_in_largest = [&](const Part& part) {
        const Frames middle = (part.place.begin + part.place.end) / 2;
        return middle > largest.place.begin && middle < largest.place.end;
      };
      if (!std::ranges::all_of(its_parts, lies_in_largest)) continue;
      for (const Part& part : its_parts) {
        const auto is_akin = [this, one = whole](uint32_t other) { return are_nested(one, other); };
        if (part.place.share >= kLeastShareOfATrim &&
            std::ranges::all_of(wholes[families.find(part.song)], is_akin))
          trims.emplace_back(whole, part.song);
      }
    }
    for (const auto& [whole, trim] : trims) families.join(whole, trim);
  }
};

Kinship find_kinship(Ledger& ledger, const std::vector<SongId>& songs, const Control& control) {
  constexpr size_t kLeastHints = 2;
  constexpr Frames kLagSlack = 2;
  const std::vector<Hint> hints = find_hints(ledger, songs, control);
  Kinship kinship;
  std::map<std::pair<uint32_t, uint32_t>, std::vector<Frames>> lags;
  for (size_t begin = 0, end = 0; begin < hints.size(); begin = end) {
    const auto agrees = [&](const Hint& next, const Hint& last) {
      return next.first == last.first && next.second == last.second && next.lag - last.lag <= kLagSlack;
    };
    for (end = begin + 1; end < hints.size() && agrees(hints[end], hints[end - 1]);) ++end;
    const Hint& hint = hints[(begin + end) / 2];
    if (end - begin >= kLeastHints) lags[{hint.first, hint.second}].push_back(hint.lag);
  }
  for (const auto& [pair, its_lags] : lags) {
    check_stop(control.stop);
    const auto [first, second] = pair;
    if (kinship.families.find(first) == kinship.families.find(second)) continue;
    const Peaks one = peaks_of(ledger, songs[first]);
    const Peaks other = peaks_of(ledger, songs[second]);
    bool found = false;
    for (const Frames lag : its_lags) {
      const std::optional<Overlap> overlap = overlap_of(one, other, lag);
      if (overlap) kinship.add(first, second, *overlap);
      found |= overlap.has_value();
    }
    if (const auto overlap =
            !found && its_lags.size() > 1 ? spliced_overlap_of(one, other, its_lags) : std::nullopt)
      kinship.add(first, second, *overlap);
  }
  kinship.join_trims();
  return kinship;
}

DuplicateGroup group_of(Ledger& ledger, DuplicateGroup::Kind kind, const std::vector<SongId>& songs) {
  DuplicateGroup group{kind, {}};
  for (const SongId song : songs) {
    for (const FileRow& file : ledger.catalogue().files_of(song)) {
      group.members.push_back(
          {song_of(ledger, file), ledger.catalogue().song(song).value().format, file.size});
    }
  }
  std::ranges::sort(group.members, {}, [](const DuplicateGroup::Member& member) { return member.song.path; });
  std::stable_partition(group.members.begin(), group.members.end(),
                        [](const DuplicateGroup::Member& member) { return !is_missing(member.song.path); });
  return group;
}

}  // namespace

std::vector<DuplicateGroup> find_duplicates(Ledger& ledger, const Control& control) {
  settings_of(ledger);  // refuses peaks of another version
  std::vector<DuplicateGroup> groups;
  for (const SongId song : ledger.catalogue().songs_with_copies()) {
    groups.push_back(group_of(ledger, DuplicateGroup::Kind::same_bytes, {song}));
  }
  const std::vector<SongId> songs = ledger.catalogue().song_ids();
  Kinship kinship = find_kinship(ledger, songs, control);
  const auto sets = kinship.families.sets();
  const auto family_of = [&](uint32_t first) {
    std::vector<SongId> ids;
    for (const uint32_t member : sets.contains(first) ? sets.at(first) : std::vector{first})
      ids.push_back(songs[member]);
    return ids;
  };
  for (const auto& [first, family] : sets)
    groups.push_back(group_of(ledger, DuplicateGroup::Kind::same_recording, family_of(first)));
  std::set<std::pair<uint32_t, uint32_t>> told;
  for (auto& [whole, parts] : kinship.parts) {
    std::ranges::stable_sort(parts, {}, [](const Part& part) { return part.place.begin; });
    for (const Part& part : parts) {
      const std::pair pair(kinship.families.find(whole), kinship.families.find(part.song));
      if (pair.first == pair.second || !told.insert(pair).second) continue;
      DuplicateGroup group = group_of(ledger, DuplicateGroup::Kind::contains, family_of(pair.second));
      group.members.insert(group.members.begin(), group_of(ledger, group.kind, {songs[whole]}).members.at(0));
      group.offset = to_seconds(part.place.begin);
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

}  // namespace earmark
