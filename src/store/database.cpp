#include "store/database.h"

#include <sqlite3.h>

#include <cerrno>
#include <filesystem>

#include "support/fail.h"
#include "support/owned.h"
#include "support/text.h"

namespace earmark {
namespace {

/// Another writer may be in the middle of a large merge.
constexpr int kBusyMilliseconds = 10 * 60 * 1000;

/// As a URI with every byte escaped, no name means anything special to SQLite.
std::string uri_of(const std::string& path) {
  std::string uri = "file:";
  for (const char byte : std::filesystem::absolute(path).string()) uri += "%" + hex({&byte, 1});
  return uri;
}

}  // namespace

Rows::~Rows() { sqlite3_reset(statement_); }

bool Rows::next() {
  const int status = sqlite3_step(statement_);
  if (status != SQLITE_ROW && status != SQLITE_DONE) database_.check(status);
  return status == SQLITE_ROW;
}

int64_t Rows::integer(int column) const { return sqlite3_column_int64(statement_, column); }

std::string_view Rows::bytes(int column) const {
  const auto* const data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return data == nullptr
             ? ""
             : std::string_view(data, static_cast<size_t>(sqlite3_column_bytes(statement_, column)));
}

void Rows::bind(int index, int64_t value) { database_.check(sqlite3_bind_int64(statement_, index, value)); }

void Rows::bind(int index, std::string_view text) {
  database_.check(sqlite3_bind_text64(statement_, index, text.empty() ? "" : text.data(), text.size(),
                                      SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Rows::bind(int index, Blob blob) {
  database_.check(sqlite3_bind_blob64(statement_, index, blob.bytes.empty() ? "" : blob.bytes.data(),
                                      blob.bytes.size(), SQLITE_TRANSIENT));
}

Database::Database(std::string path, Mode mode)
    : path_(std::move(path)), connection_(nullptr, sqlite3_close_v2) {
  int flags = SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
  flags |= mode == Mode::frozen ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE;
  flags |= mode == Mode::create ? SQLITE_OPEN_CREATE : 0;
  const std::string uri = uri_of(path_) + (mode == Mode::frozen ? "?immutable=1" : "");
  sqlite3* connection = nullptr;
  const int status = sqlite3_open_v2(uri.c_str(), &connection, flags, nullptr);
  connection_.reset(connection);
  check(status);
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  // A library may come from anyone, and ours need neither.
  sqlite3_db_config(connection, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, nullptr);
  sqlite3_db_config(connection, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
}

Database::~Database() {
  statements_.for_each([](uint64_t, sqlite3_stmt* statement) { sqlite3_finalize(statement); });
}

void Database::script(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::replace_with(Database& source, const std::function<void()>& fill) {
  Owned<sqlite3_backup, sqlite3_backup_finish> backup(
      sqlite3_backup_init(connection_.get(), "main", source.connection_.get(), "main"));
  if (!backup) check(sqlite3_errcode(connection_.get()));
  check(sqlite3_backup_step(backup.get(), 0));  // copies nothing, and keeps the write lock
  fill();
  const int status = sqlite3_backup_step(backup.get(), -1);
  backup.reset();
  if (status != SQLITE_DONE) check(status);
}

void Database::checkpoint() {
  constexpr int kPatienceMilliseconds = 2000;
  sqlite3_busy_timeout(connection_.get(), kPatienceMilliseconds);
  const int status =
      sqlite3_wal_checkpoint_v2(connection_.get(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
  sqlite3_busy_timeout(connection_.get(), kBusyMilliseconds);
  if (status != SQLITE_BUSY) check(status);
}

int64_t Database::last_id() const { return sqlite3_last_insert_rowid(connection_.get()); }

bool Database::in_transaction() const { return sqlite3_get_autocommit(connection_.get()) == 0; }

sqlite3_stmt* Database::prepared(const char* sql) {
  sqlite3_stmt*& statement = statements_[reinterpret_cast<uintptr_t>(sql)];
  if (statement == nullptr) check(sqlite3_prepare_v2(connection_.get(), sql, -1, &statement, nullptr));
  return statement;
}

void Database::check(int status) const {
  if (status == SQLITE_OK) return;
  const int last_errno = errno;
  const int system = sqlite3_system_errno(connection_.get());
  const char* const message = sqlite3_errmsg(connection_.get());
  switch (status & 0xFF) {
    case SQLITE_NOTADB:
      fail(Error::Kind::library, "{}: not an earmark library", path_);
    case SQLITE_CORRUPT:
    case SQLITE_CONSTRAINT:
    case SQLITE_ERROR:  // our statements are sound, so the schema is not
      fail_damaged(path_, message);
    case SQLITE_FULL:
      fail(Error::Kind::library, "{}: the disk is full; make room and run the command again", path_);
    case SQLITE_BUSY:
      fail(Error::Kind::library, "{}: another program keeps it locked", path_);
    case SQLITE_READONLY:
      fail(Error::Kind::library, "{}: the file or its folder is read-only", path_);
    case SQLITE_IOERR:
    case SQLITE_CANTOPEN:
      fail(Error::Kind::library, "{}: {} ({})", path_, message, cause(system != 0 ? system : last_errno));
    default:
      fail(Error::Kind::library, "{}: {}", path_, message);
  }
}

Transaction::Transaction(Database& database, Kind kind)
    : database_(database), open_(!database.in_transaction()) {
  if (open_) database_.run(kind == Kind::write ? "BEGIN IMMEDIATE" : "BEGIN");
}

Transaction::~Transaction() {
  try {
    if (open_ && database_.in_transaction()) database_.run("ROLLBACK");
  } catch (const Error&) {
    // SQLite rolls back when the connection closes, or when the file is next opened.
  }
}

void Transaction::commit() {
  if (open_) database_.run("COMMIT");
  open_ = false;
}

}  // namespace earmark
