#pragma once

#include <filesystem>
#include <memory>

#include "library/store/file_kind.h"

namespace earmark {

/// Opens one of a monitor's files, or for `writing` makes it. Null if there is none to read. A file of
/// another kind is refused, untouched.
inline std::unique_ptr<Database> open_monitor_file(const FileKind& kind, const std::filesystem::path& path,
                                                   bool writing, const std::stop_token& stop) {
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) {
    Database untouched(path, Database::Mode::frozen, {}, Database::Content::plays);
    untouched.script("PRAGMA writable_schema = ON");  // a checkpoint may be lengthening it
    kind.is_held_by(untouched);
  } else if (!writing) {
    return nullptr;
  }
  return std::make_unique<Database>(path, writing ? Database::Mode::create : Database::Mode::read, stop,
                                    Database::Content::plays);
}

}  // namespace earmark
