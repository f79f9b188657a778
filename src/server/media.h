#pragma once

#include <httplib.h>

#include "earmark/types.h"

namespace earmark {

/// Sends the song's file, or the range of it that the request asks for.
void send_audio(const Song& song, const httplib::Request& request, httplib::Response& response);

void send_cover(const Song& song, httplib::Response& response);

}  // namespace earmark
