#pragma once

#include "library/audio/decoder.h"

namespace earmark {

/// What the codecs module does. Each call throws an Error if its library refuses the source.
struct Codecs {
  using Open = std::unique_ptr<Decoder>(ByteSource& source);

  Open* sndfile;
  Open* mpg123;
  Open* flac;
};

/// The entry of the module.
using OpenCodecs = const Codecs*();

// Within the module.
Codecs::Open open_sndfile, open_mpg123, open_flac;

}  // namespace earmark
