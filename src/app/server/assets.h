#pragma once

#include "library/support/asset.h"

namespace earmark {

/// The files of server/page and of app/page.
std::span<const Asset> server_assets();

}  // namespace earmark
