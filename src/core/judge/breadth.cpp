#include "core/judge/breadth.h"

#include "core/judge/figures.h"

namespace earmark {
namespace {

/// What the peaks sum to, however they are grouped.
struct PeakSums {
  PeakSums(const SalienceMap& map, std::span<const Peak> peaks) {
    for (const Peak& peak : peaks) {
      kept.add(map.nats(peak), map.expectation(peak));
      variance += map.variance(peak);
    }
    for (const Peak& peak : peaks) {
      const float off = map.nats(peak) - kept.value() * map.expectation(peak);
      alone += off * off;
    }
  }

  Ratio kept;
  float variance = 2;
  float alone = 1;  ///< the squares of what each peak is off by
};

/// Appends six figures: the score against the spread of the groups' own, with each group's damped, and
/// without the best group; how far a group's peaks fare alike; the share that is due in groups that lack it;
/// and how few the groups are. `group_of` gives each peak a small number.
template <class GroupOf>
void measure_groups(const SalienceMap& map, std::span<const Peak> peaks, const PeakSums& sums,
                    GroupOf group_of, std::vector<float>& features) {
  const auto& [kept, variance, alone] = sums;
  std::vector<Ratio> groups;
  for (const Peak& peak : peaks) {
    const auto group = static_cast<size_t>(group_of(peak));
    groups.resize(std::max(groups.size(), group + 1));
    groups[group].add(map.nats(peak), map.expectation(peak));
  }
  std::erase_if(groups, [](const Ratio& group) { return group.above == 0 && group.below == 0; });
  float squares = 1;
  float together = 1;
  float capped = 0;
  float most = 0;
  Ratio lacking;
  for (const Ratio& group : groups) {
    const float off = group.above - kept.value() * group.below;
    squares += group.above * group.above;
    together += off * off;
    capped += softened(group.above);
    most = std::max(most, group.above);
    const float due = std::max(group.below - 1, 0.0F);
    lacking.add(group.above < 0.2F * group.below ? due : 0, due);
  }
  const auto count = static_cast<float>(groups.size());
  features.insert(features.end(),
                  {kept.above / std::sqrt(squares), softened(4 * capped / std::sqrt(count + 1)),
                   softened((kept.above - most) / std::sqrt(variance)), std::log(together / alone),
                   lacking.value(), std::log((count + 1) / static_cast<float>(peaks.size() + 1))});
}

/// Whether the peaks that are heard are as strong, against each other, as they are in the song.
void measure_strengths(const Analysis& analysis, std::span<const Peak> peaks, std::vector<float>& features) {
  std::array<Ratio, kGrades> leads;
  for (const Peak& peak : peaks) {
    const float strong = analysis.nats({peak.time, peak.bin, 0});
    const float weak = analysis.nats({peak.time, peak.bin, 2 * kGrades});
    const float heard = std::clamp(std::max(strong, weak), 0.0F, 3.0F) / 3;
    leads[grade_of(peak)].add(heard * (strong - weak), heard);
  }
  for (const Ratio& lead : leads) features.push_back(lead.value());
}

}  // namespace

void measure_breadth(const Analysis& analysis, std::span<const Peak> peaks, std::vector<float>& features) {
  const PeakSums sums(analysis.map, peaks);
  const auto by = [&](auto group_of) { measure_groups(analysis.map, peaks, sums, group_of, features); };
  by([](const Peak& peak) { return peak.bin / 2; });
  by([](const Peak& peak) { return std::sqrt(peak.bin); });
  by([](const Peak& peak) { return peak.time / 6; });
  by([](const Peak& peak) { return peak.time / 40; });
  measure_strengths(analysis, peaks, features);
}

}  // namespace earmark
