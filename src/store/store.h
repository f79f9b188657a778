#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "store/catalogue.h"
#include "store/database.h"
#include "store/segment_table.h"

namespace earmark {

/// The newest format. A library starts in format 1, and moves on only when it must.
constexpr int kFormatVersion = 2;

/// How the library's songs were fingerprinted.
struct StoredSettings {
  int64_t fingerprint = 0;
  int64_t density = 0;
  int64_t fan_out = 0;
};

/// One connection to a library file. It refuses, without touching it, a file that is not a library of
/// a format it knows.
class Store {
 public:
  enum class Access {
    read,
    write,
    salvage,  ///< write, to a file that may be damaged
  };

  /// With `if_new`, a missing library is made, with those settings.
  Store(const std::filesystem::path& path, Access access, const std::optional<StoredSettings>& if_new = {});

  [[nodiscard]] Transaction read() { return {*database_, Transaction::Kind::read}; }
  [[nodiscard]] Transaction write() { return {*database_, Transaction::Kind::write}; }

  [[nodiscard]] Catalogue catalogue() { return Catalogue(*database_); }
  [[nodiscard]] SegmentTable segments() { return SegmentTable(*database_); }

  /// Throws if they are damaged, unless `trusting`.
  StoredSettings settings(bool trusting = false);
  /// Differs from one call to the next if another connection has changed the library.
  int64_t revision();
  int64_t bytes();
  /// Hands free pages back to the file system, and moves the log into the file.
  void shrink();
  /// What SQLite finds wrong with its own structure, and any change to the schema.
  std::vector<std::string> structural_faults();
  /// See Database::replace_with.
  void replace_with(Store& source, const std::function<void()>& fill);

  [[nodiscard]] const std::string& path() const { return database_->path(); }

 private:
  void create(const StoredSettings& settings);

  std::unique_ptr<Database> database_;
};

}  // namespace earmark
