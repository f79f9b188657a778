#pragma once

#include "app/server/message.h"
#include "earmark/types.h"

namespace earmark {

/// The song's file, or the range of it that the request asks for.
Response audio_of(const Song& song, const Request& request);

Response cover_of(const Song& song);

}  // namespace earmark
