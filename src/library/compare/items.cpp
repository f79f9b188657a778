#include "library/compare/items.h"

#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace earmark {
namespace {

/// An edge is no surer than this, plus such a share of the length.
constexpr Frames kItemEdge = to_frames(0.5);
constexpr double kItemEdgeShare = 0.02;
/// Anything longer is a programme, which does not hide the items within it.
constexpr Frames kLongestInsert = to_frames(600);
/// An item is no news if others cover all but this share of its time, and half of each of its places.
constexpr double kLeastNewShare = 0.1;
/// Of two items that fill the same time, the longer is chosen first by this power of its length.
constexpr double kLengthPower = 0.2;
/// An item is made of others if they cover this share of it.
constexpr double kTiledShare = 0.9;

Frames edge_slack(Frames length) {
  return std::min(kItemEdge + static_cast<Frames>(kItemEdgeShare * length), length / 4);
}

/// The echoes, each way round, by where they lie.
class EchoMap {
 public:
  explicit EchoMap(std::span<const Echo> echoes) {
    for (const Echo& echo : echoes) {
      for (const Echo& each : {echo, Echo{echo.begin - echo.lag, echo.end - echo.lag, -echo.lag}}) {
        for (Frames block = each.begin / kBlock; block <= each.end / kBlock; ++block)
          by_block_[block].push_back(each);
      }
    }
  }

  /// Follows the echoes from one place of a sound to all the others. Its edges become those that most of them
  /// give.
  [[nodiscard]] Item item_at(Frames begin, Frames length) const {
    const Frames slack = edge_slack(length);
    std::set<Frames> places{begin};
    std::vector<Frames> early{0};
    std::vector<Frames> late{0};
    for (std::vector<Frames> open{begin}; !open.empty();) {
      const Frames place = open.back();
      open.pop_back();
      const auto near = by_block_.find((place + length / 2) / kBlock);
      for (const Echo& echo : near == by_block_.end() ? std::span<const Echo>() : near->second) {
        if (echo.begin > place + slack || echo.end < place + length - slack) continue;
        if (echo.begin > place - 2 * slack) early.push_back(echo.begin - place);
        if (echo.end < place + length + 2 * slack) late.push_back(echo.end - place - length);
        const Frames other = place - echo.lag;
        const auto next = places.lower_bound(other - length + 2 * slack);
        if (next != places.end() && *next <= other + length - 2 * slack) continue;
        places.insert(other);
        open.push_back(other);
      }
    }
    Item item{length + median_of(late) - median_of(early), {}};
    for (const Frames shift = median_of(early); const Frames place : places)
      item.places.push_back(place + shift);
    return item;
  }

 private:
  static constexpr Frames kBlock = to_frames(8);

  static Frames median_of(std::vector<Frames>& values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
  }

  std::map<Frames, std::vector<Echo>> by_block_;
};

/// Each distinct stretch that some echo spans.
std::vector<Item> candidates_of(std::span<const Echo> echoes, Frames shortest,
                                const std::function<void(double)>& on_share) {
  const EchoMap map(echoes);
  std::vector<Item> items;
  std::multimap<Frames, Frames> lengths;  // by place
  for (const Echo& echo : echoes) {
    on_share(static_cast<double>(&echo - echoes.data()) / static_cast<double>(echoes.size()));
    // One that is longer than its lag is a sound several times in a row.
    const Frames length = std::min(echo.end - echo.begin, echo.lag);
    const Frames slack = edge_slack(length);
    const auto is_it = [&](const auto& known) {
      return std::abs(known.first + known.second - echo.begin - length) <= slack;
    };
    if (std::any_of(lengths.lower_bound(echo.begin - slack), lengths.upper_bound(echo.begin + slack), is_it))
      continue;
    Item item = map.item_at(echo.begin, length);
    for (const Frames place : item.places) lengths.emplace(place, item.length);
    if (item.length >= shortest && item.places.size() > 1) items.push_back(std::move(item));
  }
  return items;
}

/// The part of a tape that the chosen items fill.
class Coverage {
 public:
  /// Takes the item if it fills enough that was empty.
  bool take(const Item& item) {
    const auto cells = static_cast<size_t>(item.length / kCell);
    const auto cells_at = [&](Frames place) {
      return std::span(filled_).subspan(static_cast<size_t>(place / kCell), cells);
    };
    filled_.resize(std::max(filled_.size(), static_cast<size_t>(item.places.back() / kCell) + cells));
    double all = 0;
    double most = 0;
    for (const Frames place : item.places) {
      const double empty =
          static_cast<double>(std::ranges::count(cells_at(place), 0)) / static_cast<double>(cells);
      all += empty / static_cast<double>(item.places.size());
      most = std::max(most, empty);
    }
    if (most < 0.5 && (all < kLeastNewShare || all * item.length < 2 * kItemEdge)) return false;
    for (const Frames place : item.places) std::ranges::fill(cells_at(place), 1);
    return true;
  }

 private:
  static constexpr Frames kCell = 8;

  std::vector<uint8_t> filled_;
};

/// Drops each item that is only a row of others, which are also heard apart.
void drop_tiled(std::vector<Item>& items) {
  std::multimap<Frames, const Item*> by_place;
  for (const Item& item : items) {
    for (const Frames place : item.places) by_place.emplace(place, &item);
  }
  std::vector<Item> kept;
  for (const Item& item : items) {
    const Frames slack = edge_slack(item.length);
    const Frames end = item.places.front() + item.length;
    Frames reached = item.places.front();
    Frames covered = 0;
    std::map<const Item*, int> uses;
    for (auto at = by_place.lower_bound(reached - slack); at != by_place.end() && at->first < end; ++at) {
      const auto [place, tile] = *at;
      // One that recurs all through it is its own bar.
      if (tile->length >= item.length || place + tile->length > end + slack || ++uses[tile] > 2) continue;
      covered += std::max(place + tile->length - std::max(place, reached), 0);
      reached = std::max(reached, place + tile->length);
    }
    if (covered < kTiledShare * item.length) kept.push_back(item);
  }
  items = std::move(kept);
}

}  // namespace

std::vector<Item> items_of(std::span<const Echo> echoes, Frames shortest,
                           const std::function<void(double)>& on_share) {
  const auto time_of = [](const Item& item) { return static_cast<double>(item.places.size()) * item.length; };
  std::vector<Item> items = candidates_of(echoes, shortest, on_share);
  std::ranges::stable_sort(items, std::greater(), [&](const Item& item) {
    return time_of(item) * std::pow(item.length, kLengthPower);
  });
  Coverage inserts;
  Coverage programmes;
  std::vector<Item> chosen;
  for (Item& item : items) {
    if ((item.length < kLongestInsert ? inserts : programmes).take(item)) chosen.push_back(std::move(item));
  }
  drop_tiled(chosen);
  std::ranges::stable_sort(chosen, std::greater(), time_of);
  return chosen;
}

}  // namespace earmark
