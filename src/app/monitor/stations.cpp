#include "app/monitor/stations.h"

#include <algorithm>

#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/text.h"
#include "library/table/table.h"

namespace earmark {
namespace {

/// Returns why it cannot be added, or nothing.
std::string add_station(std::vector<Station>& stations, std::string_view name, const std::string& address) {
  if (!is_web_address(address))
    return fmt::format("\"{}\" is not an http:// or https:// address", without_password(address));
  const Station station{valid_utf8(name.empty() ? without_password(address) : name), address};
  if (std::ranges::count(stations, station.name, &Station::name) > 0)
    return fmt::format("two stations are called {}", station.name);
  if (stations.size() == kMostStations)
    return fmt::format("more than the limit of {} stations", kMostStations);
  stations.push_back(station);
  return "";
}

}  // namespace

std::vector<Station> read_stations(std::span<const std::filesystem::path> operands,
                                   const std::filesystem::path& csv, std::string& warning) {
  std::vector<Station> stations;
  for (const std::string word : operands) {
    const size_t equals = word.find('=') < word.find("://") ? word.find('=') : std::string::npos;
    const std::string why = add_station(stations, equals == std::string::npos ? "" : word.substr(0, equals),
                                        word.substr(equals + 1));
    if (!why.empty()) throw Error(Error::Kind::input, why);
  }
  if (csv.empty()) return stations;
  Table table(table_bytes(csv), csv, {"url", "name"}, 1);
  while (table.next()) {
    if (const std::string why = add_station(stations, table.text(1), table.bytes(0)); !why.empty())
      table.refuse(why);
  }
  if (stations.empty()) fail(Error::Kind::input, "{}: no stations are listed under the header", csv.string());
  warning = table.warning();
  return stations;
}

}  // namespace earmark
