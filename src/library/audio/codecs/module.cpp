#include "earmark/error.h"
#include "library/audio/codecs.h"

extern "C" EARMARK_API const earmark::Codecs* earmark_open_codecs() {
  static_assert(std::is_same_v<decltype(earmark_open_codecs), earmark::OpenCodecs>);
  static constexpr earmark::Codecs kCodecs{earmark::open_sndfile, earmark::open_mpg123, earmark::open_flac};
  return &kCodecs;
}
