#pragma once

#include <filesystem>
#include <limits>
#include <string>
#include <string_view>
#include <utility>

namespace earmark {

/// Where encoded sound comes from. Its content tells its format.
struct Audio {
  enum class Kind { file, bytes, descriptor, address };

  static Audio file(const std::filesystem::path& path) { return {Kind::file, path.string()}; }
  /// The bytes are not copied, so they must outlive the call that reads them.
  static Audio bytes(std::string_view encoded, std::string called = "the bytes") {
    return {Kind::bytes, std::move(called), encoded};
  }
  /// An open file or pipe. It is left open.
  static Audio descriptor(int open_file, std::string called) {
    return {Kind::descriptor, std::move(called), {}, open_file};
  }
  /// An HTTP or HTTPS stream or file, HLS, or an .m3u or .pls list of those. Nothing else uses the network.
  static Audio address(std::string url) { return {Kind::address, std::move(url)}; }

  Kind kind = Kind::file;
  std::string name;  ///< the path, the address, or what messages call it
  std::string_view content = {};
  int number = -1;
  int track = 0;  ///< which of a video's audio tracks, from 1; 0 for its default one
  double most_seconds = std::numeric_limits<double>::infinity();  ///< longer sound is refused
};

}  // namespace earmark
