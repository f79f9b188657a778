#pragma once

#include <span>
#include <string_view>

namespace earmark {

struct Asset {
  std::string_view name;
  std::string_view bytes;
};

/// The files of server/page, which the build embeds.
std::span<const Asset> assets();

}  // namespace earmark
