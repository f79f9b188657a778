#include "core/index/chains.h"

#include <algorithm>

namespace earmark {

double hours_in(std::span<const std::unique_ptr<Chains>> tables, const Settings& settings) {
  double cells = 0;
  double records = 0;
  for (const auto& table : tables) {
    cells += table->layout().cells();
    records += static_cast<double>(table->records());
  }
  const double usual_records_a_second = 1.0 * settings.density * kKeyedRanks / kRanks * settings.fan_out;
  constexpr double kSparsestShare = 0.25;
  return std::min(to_seconds(cells * kCellFrames), records / usual_records_a_second / kSparsestShare) / 3600;
}

}  // namespace earmark
