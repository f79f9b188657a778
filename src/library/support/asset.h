#pragma once

#include <span>
#include <string_view>

namespace earmark {

/// A file that the build has put in the program, by `earmark_embed`.
struct Asset {
  std::string_view name;
  std::string_view bytes;
};

}  // namespace earmark
