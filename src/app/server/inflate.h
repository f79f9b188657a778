#pragma once

#include "app/server/message.h"

namespace earmark {

/// Hands over a request's body with its Content-Encoding undone. Throws a Refusal if that cannot be done.
void read_inflated(const Request& request, const ByteSink& sink);

}  // namespace earmark
