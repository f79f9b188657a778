#pragma once

#include <functional>
#include <span>
#include <string>

namespace earmark {

/// An entry of the codecs module. It writes one channel as FLAC, until `more` gives no samples.
using WriteFlac = void(const std::string& path, int rate,
                       const std::function<std::span<const float>()>& more);

}  // namespace earmark
