#pragma once

#include "library/cluster/member.h"

namespace earmark {

/// A library for searching, wherever it is.
inline std::shared_ptr<Finder> open_finder(const std::filesystem::path& location) {
  if (is_postgres(location)) return std::make_shared<Member>(location, std::nullopt);
  return std::make_shared<Collection>(location);
}

}  // namespace earmark
