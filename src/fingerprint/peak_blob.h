#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "fingerprint/peak.h"

namespace earmark {

constexpr double kLongestSongSeconds = 12 * 3600;

std::string encode_peaks(std::span<const Peak> peaks);

/// The peaks from time `begin` up to `end`. Nothing if the words that it reads are not what
/// `encode_peaks` writes for a song within the limit.
std::optional<Peaks> decode_peaks(std::string_view bytes, Frames begin = 0, Frames end = INT32_MAX);
/// How many peaks come before time `end`.
size_t count_peaks(std::string_view bytes, Frames end);

}  // namespace earmark
