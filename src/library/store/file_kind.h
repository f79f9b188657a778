#pragma once

#include "core/base/fail.h"
#include "library/store/database.h"

namespace earmark {

/// One of the SQLite files that earmark writes.
struct FileKind {
  int64_t application_id;
  int64_t newest_format;
  std::string_view name;  ///< as it follows "not"

  /// False if the database is empty. Throws if it is of another kind, or of a newer format.
  bool is_held_by(Database& database) const {
    const int64_t application = database.number("PRAGMA application_id");
    if (application == 0 && database.number("SELECT count(*) FROM sqlite_schema") == 0) return false;
    if (application != application_id) fail(Error::Kind::library, "{}: not {}", database.name(), name);
    if (const int64_t format = database.number("PRAGMA user_version"); format > newest_format) {
      fail(Error::Kind::library, "{} has format {}, and this earmark reads up to {}; upgrade earmark",
           database.name(), format, newest_format);
    }
    return true;
  }
};

}  // namespace earmark
