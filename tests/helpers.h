#pragma once

#include <cmath>
#include <filesystem>
#include <numbers>
#include <random>
#include <vector>

#include "core/fingerprint/peak.h"
#include "earmark/error.h"

namespace earmark {

/// A folder that is deleted when the test ends.
class TempFolder {
 public:
  TempFolder() : path_((std::filesystem::temp_directory_path() / "earmark-test-XXXXXX").string()) {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("no temporary folder");
  }
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;
  ~TempFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path operator/(const char* name) const { return std::filesystem::path(path_) / name; }

 private:
  std::string path_;
};

inline std::vector<float> tone(double hertz, double seconds, int rate = kSampleRate, double size = 0.5) {
  std::vector<float> samples(static_cast<size_t>(seconds * rate));
  for (size_t i = 0; i < samples.size(); ++i) {
    samples[i] =
        static_cast<float>(size * std::sin(2 * std::numbers::pi * hertz * static_cast<double>(i) / rate));
  }
  return samples;
}

/// About one peak a frame, in the lowest `bins` bins.
inline Peaks random_peaks(Frames frames, std::mt19937& random, unsigned bins = kHighestBin - kLowestBin + 1) {
  Peaks peaks;
  for (Frames time = 0; time < frames; ++time) {
    peaks.push_back(
        {time, static_cast<uint16_t>(kLowestBin + random() % bins), static_cast<uint8_t>(random() % kRanks)});
  }
  return peaks;
}

/// The message of the Error that `work` throws.
template <class Work>
std::string error_from(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace earmark
