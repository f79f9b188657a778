#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

namespace earmark {

constexpr size_t kMostStations = 2000;

struct Station {
  std::string name;
  std::string address;
};

/// `operands` are URL or NAME=URL. `csv`, unless it is empty, has the column `url` and maybe `name`.
/// A station with no name is called by its address. What is only a guess goes to `warning`.
std::vector<Station> read_stations(std::span<const std::filesystem::path> operands,
                                   const std::filesystem::path& csv, std::string& warning);

}  // namespace earmark
