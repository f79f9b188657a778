#include "core/index/layout.h"

#include "core/index/varint.h"

namespace earmark {
namespace {

constexpr size_t kSongsAMilestone = 32;

}  // namespace

std::optional<Layout> Layout::from_bytes(std::string bytes, std::span<const SongId> removed) {
  Layout layout;
  layout.milestones_.reserve(bytes.size() / kSongsAMilestone / 2 + 1);
  // Every search starts with this, so the counts stay in registers.
  size_t songs = 0;
  Position cells = 0;
  for (std::string_view rest = bytes; !rest.empty(); ++songs) {
    if (songs % kSongsAMilestone == 0)
      layout.milestones_.push_back({cells, static_cast<uint32_t>(bytes.size() - rest.size())});
    const auto song = static_cast<SongId>(take_varint(rest).value_or(0));
    const uint64_t blocks = take_varint(rest).value_or(0);
    if (song == 0 || blocks < 2 || blocks > (kMostCells - cells) / kBlockCells) return std::nullopt;
    const Position end = cells + static_cast<Position>(blocks) * kBlockCells;
    if (std::ranges::binary_search(removed, song)) layout.removed_.push_back({song, cells, end, true});
    cells = end;
  }
  layout.songs_ = songs;
  layout.cells_ = cells;
  layout.bytes_ = std::move(bytes);
  return layout;
}

Position Layout::add(SongId song, Position blocks, bool removed) {
  const Position begin = cells_;
  if (songs_++ % kSongsAMilestone == 0) milestones_.push_back({begin, static_cast<uint32_t>(bytes_.size())});
  cells_ += blocks * kBlockCells;
  if (removed) removed_.push_back({song, begin, cells_, true});
  put_varint(bytes_, static_cast<uint64_t>(song));
  put_varint(bytes_, blocks);
  return begin;
}

Layout::Stretch Layout::take(std::string_view& bytes, Position begin) const {
  const auto song = static_cast<SongId>(take_varint(bytes).value());
  const auto blocks = static_cast<Position>(take_varint(bytes).value());
  return {song, begin, begin + blocks * kBlockCells, is_removed(begin)};
}

Layout::Stretch Layout::at(Position position) const {
  const Milestone& from = *std::prev(std::ranges::upper_bound(milestones_, position, {}, &Milestone::begin));
  std::string_view rest = bytes().substr(from.byte);
  Stretch stretch = take(rest, from.begin);
  while (stretch.end <= position) stretch = take(rest, stretch.end);
  return stretch;
}

bool Layout::is_removed(Position position) const {
  const auto next = std::ranges::upper_bound(removed_, position, {}, &Stretch::end);
  return next != removed_.end() && next->begin <= position;
}

std::vector<Layout::Stretch> Layout::stretches() const {
  std::vector<Stretch> all;
  all.reserve(songs_);
  for (std::string_view rest = bytes_; !rest.empty();)
    all.push_back(take(rest, all.empty() ? 0 : all.back().end));
  return all;
}

Position Layout::live_cells() const {
  Position cells = cells_;
  for (const Stretch& stretch : removed_) cells -= stretch.end - stretch.begin;
  return cells;
}

}  // namespace earmark
