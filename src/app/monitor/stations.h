#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace earmark {

constexpr size_t kMostStations = 2000;

struct Station {
  std::string name;
  std::string address;

  bool operator==(const Station&) const = default;
};

/// The device in the address "microphone:DEVICE", which is empty for the system's own. Nothing for any other
/// address.
std::optional<std::string> microphone_in(std::string_view address);

/// A station's name as it may be shown. One that is an address loses its secrets, and gains a short checksum
/// of them, so that two which differ in nothing else stay apart. Other names stay as they are.
std::string public_name(std::string_view name);

/// A message in which each address has lost its secrets.
std::string public_cause(std::string_view message);

/// `operands` are URL or NAME=URL. `csv`, unless it is empty, has the column `url` and maybe `name`.
/// A station with no name is called by its address. There may be none. What is only a guess goes to
/// `warning`.
std::vector<Station> read_stations(std::span<const std::filesystem::path> operands,
                                   const std::filesystem::path& csv, std::string& warning);

}  // namespace earmark
