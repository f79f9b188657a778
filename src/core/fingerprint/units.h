#pragma once

#include <array>
#include <cstdint>

namespace earmark {

using SongId = int64_t;

constexpr int kSampleRate = 8000;
constexpr int kWindowSamples = 1024;
constexpr int kHopSamples = 128;
constexpr double kFramesPerSecond = static_cast<double>(kSampleRate) / kHopSamples;

constexpr int kBins = kWindowSamples / 2;
constexpr double kHertzPerBin = static_cast<double>(kSampleRate) / kWindowSamples;
constexpr int kLowestBin = 8;     ///< 62 Hz; below it lie hum and rumble
constexpr int kHighestBin = 479;  ///< 3.7 kHz; above it resamplers and telephones cut off
/// The used bins, rounded up to whole vectors.
constexpr int kScannedBins = 480;

/// A time or a duration in hops of the spectrogram. Frame n is centred on sample n × kHopSamples.
using Frames = int32_t;

constexpr double to_seconds(double frames) { return frames / kFramesPerSecond; }
constexpr Frames to_frames(double seconds) { return static_cast<Frames>(seconds * kFramesPerSecond); }

/// A value for each bin of one frame.
using Row = std::array<float, kBins>;

}  // namespace earmark
