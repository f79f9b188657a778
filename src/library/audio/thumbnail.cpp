#include "library/audio/thumbnail.h"

#include "library/audio/decoder.h"
#include "library/support/module.h"

namespace earmark {

std::string thumbnail_of(std::string_view picture, int side) {
  take_ffmpeg_log();
  static auto* const make = module_function<MakeThumbnail>("ffmpeg", "earmark_make_thumbnail");
  std::string jpeg;
  make(picture, side, jpeg);
  return jpeg;
}

}  // namespace earmark
