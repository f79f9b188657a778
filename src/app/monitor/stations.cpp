#include "app/monitor/stations.h"

#include <algorithm>

#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/text.h"
#include "library/table/table.h"

namespace earmark {
namespace {

/// Returns why it cannot be added, or nothing.
std::string add_station(std::vector<Station>& stations, std::string_view name, const std::string& address) {
  // What is no address is not quoted, as there is no telling which part of it is secret.
  if (!is_web_address(address) && !microphone_in(address))
    return fmt::format("station {} is not an http:// or https:// address, or microphone:",
                       stations.size() + 1);
  const Station station{public_name(valid_utf8(name.empty() ? address : name)), address};
  if (std::ranges::count(stations, station.name, &Station::name) > 0)
    return fmt::format("two stations are called {}", station.name);
  if (stations.size() == kMostStations)
    return fmt::format("more than the limit of {} stations", kMostStations);
  stations.push_back(station);
  return "";
}

}  // namespace

std::optional<std::string> microphone_in(std::string_view address) {
  constexpr std::string_view kScheme = "microphone:";
  return address.starts_with(kScheme) ? std::optional(std::string(address.substr(kScheme.size())))
                                      : std::nullopt;
}

std::string public_name(std::string_view name) {
  if (!is_address(name) || without_secrets(name) == name) return std::string(name);
  // Passwords are left out, since a checksum would confirm a guess at one.
  const uint64_t sum = hashing::checksum(without_password(name.substr(name.find("://"))), 0);
  return fmt::format("{} [{:08x}]", without_secrets(name), static_cast<uint32_t>(sum));
}

std::string public_cause(std::string_view message) {
  std::string cause(message);
  for (size_t at = 0; (at = cause.find("://", at)) != std::string::npos; ++at) {
    constexpr std::string_view kScheme = "http";
    const size_t size = cause.find(": ", at) - at;
    cause.replace(at, size, without_secrets(std::string(kScheme) + cause.substr(at, size)), kScheme.size());
  }
  return cause;
}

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
  warning = table.warning();
  return stations;
}

}  // namespace earmark
