#pragma once

#include <string>
#include <string_view>

namespace earmark {

/// A JPEG with no side longer than `side`, from a JPEG, a PNG, a WebP or a GIF. Empty if `picture` is none of
/// those.
std::string thumbnail_of(std::string_view picture, int side);

/// The FFmpeg module's entry for that.
using MakeThumbnail = void(std::string_view picture, int side, std::string& jpeg);

}  // namespace earmark
