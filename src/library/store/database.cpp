#include "library/store/database.h"

#include <sqlite3.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <thread>

#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/stop.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// Another writer may be in the middle of a repair.
constexpr int kBusyMilliseconds = 10 * 60 * 1000;
/// Whoever wants a turn holds this claim while waiting, so that one who has just had a turn cannot jump in
/// again.
constexpr int64_t kQueueClaim = 15;
constexpr std::string_view kFrozen = "?immutable=1";

/// As a URI with every byte escaped, no name means anything special to SQLite.
std::string uri_of(const std::string& path) {
  std::string uri = "file:";
  for (const char byte : std::filesystem::absolute(path).string()) uri += "%" + hex({&byte, 1});
  return uri;
}

}  // namespace

class Database::Statement final : public Cursor {
 public:
  Statement(Database& database, sqlite3_stmt* statement) : database_(database), statement_(statement) {}
  Statement(const Statement&) = delete;
  Statement& operator=(const Statement&) = delete;
  ~Statement() override { sqlite3_reset(statement_); }

  bool next() override {
    const int status = sqlite3_step(statement_);
    if (status != SQLITE_ROW && status != SQLITE_DONE) database_.check(status);
    return status == SQLITE_ROW;
  }

  [[nodiscard]] int64_t integer(int column) const override {
    return sqlite3_column_int64(statement_, column);
  }

  [[nodiscard]] double real(int column) const override { return sqlite3_column_double(statement_, column); }

  [[nodiscard]] std::string_view bytes(int column) const override {
    const auto* const data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return data == nullptr
               ? ""
               : std::string_view(data, static_cast<size_t>(sqlite3_column_bytes(statement_, column)));
  }

  int bind(int index, int64_t value) { return sqlite3_bind_int64(statement_, index, value); }

  int bind(int index, double value) { return sqlite3_bind_double(statement_, index, value); }

  int bind(int index, std::string_view text) {
    return sqlite3_bind_text64(statement_, index, text.empty() ? "" : text.data(), text.size(),
                               SQLITE_TRANSIENT, SQLITE_UTF8);
  }

  int bind(int index, Blob blob) {
    return sqlite3_bind_blob64(statement_, index, blob.bytes.empty() ? "" : blob.bytes.data(),
                               blob.bytes.size(), SQLITE_TRANSIENT);
  }

 private:
  Database& database_;
  sqlite3_stmt* statement_;
};

Database::Database(std::string path, Mode mode, std::stop_token stop, Content content)
    : path_(std::move(path)),
      stop_(std::move(stop)),
      content_(content),
      own_files_(path_),
      connection_(nullptr, sqlite3_close_v2) {
  if (mode == Mode::frozen || (mode == Mode::read && must_be_frozen(path_))) {
    connect(SQLITE_OPEN_READONLY, kFrozen);
  } else if (mode == Mode::read) {
    connect_to_read();
  } else {
    connect(SQLITE_OPEN_READWRITE | (mode == Mode::create ? SQLITE_OPEN_CREATE : 0));
  }
}

/// Even a reader makes the side files. Where there is no room for them, it reads the file alone if that is
/// whole, and otherwise indexes the log in its own memory.
void Database::connect_to_read() {
  connect(SQLITE_OPEN_READWRITE);
  const int status = sqlite3_exec(connection_.get(), "PRAGMA schema_version", nullptr, nullptr, nullptr);
  if (status == SQLITE_CANTOPEN || sqlite3_extended_errcode(connection_.get()) == SQLITE_IOERR_SHMSIZE)
    connect(SQLITE_OPEN_READONLY, log_is_empty() ? kFrozen : "?readonly_shm=1");
}

void Database::connect(int flags, std::string_view parameters) {
  connection_.reset();
  frozen_ = parameters == kFrozen;
  sqlite3* connection = nullptr;
  const int status = sqlite3_open_v2(uri_of(path_).append(parameters).c_str(), &connection,
                                     flags | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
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

void Database::use_log() {
  // Changing the journal does not wait for other connections, as other statements do.
  for (int attempt = 0;; ++attempt) {
    try {
      script("PRAGMA journal_mode = WAL");
      break;
    } catch (const Error& failure) {
      if (attempt == 100 || failure.kind() != Error::Kind::library) throw;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
  }
  if (!uses_log()) fail(Error::Kind::library, "{}: SQLite cannot keep a write-ahead log there", path_);
}

/// Once it does, nobody can change that while this connection is open.
bool Database::uses_log() {
  if (uses_log_) return true;
  run("PRAGMA schema_version");  // the reading opens the log
  const Rows mode = query("PRAGMA journal_mode");
  return uses_log_ = mode->next() && mode->bytes(0) == "wal";
}

const char* Database::file() const { return sqlite3_db_filename(connection_.get(), "main"); }

bool Database::read_pages(uint32_t first, size_t page_size, std::span<char> pages) {
  if (first == 0) return false;
  const int64_t offset = int64_t{first - 1} * static_cast<int64_t>(page_size);
  sqlite3_file* handle = nullptr;
  check(sqlite3_file_control(connection_.get(), "main", SQLITE_FCNTL_FILE_POINTER, &handle));
  const int status = handle->pMethods->xRead(handle, pages.data(), static_cast<int>(pages.size()), offset);
  return status == SQLITE_OK || status == SQLITE_IOERR_SHORT_READ;
}

bool Database::log_is_empty() const {
  std::error_code error;
  return std::filesystem::file_size(sqlite3_filename_wal(file()), error) == 0 ||
         error == std::errc::no_such_file_or_directory;
}

uint32_t Database::root_page(std::string_view table) {
  return static_cast<uint32_t>(number("SELECT rootpage FROM sqlite_schema WHERE name = ?", table));
}

FileLock Database::claim(int64_t number) {
  return uses_log() ? FileLock(sqlite3_filename_wal(file()), number) : FileLock();
}

FileLock Database::take_turn() {
  FileLock place = claim(kQueueClaim);
  FileLock turn = claim(0);
  if (!place.take(kBusyMilliseconds / 1000.0, stop_) || !turn.take(kBusyMilliseconds / 1000.0, stop_))
    check(SQLITE_BUSY);
  return turn;
}

void Database::begin(bool writing) {
  if (!writing) return run("BEGIN");
  FileLock turn = take_turn();
  run("BEGIN IMMEDIATE");
  turn_.emplace(std::move(turn));
  has_written_ = true;
}

void Database::end(bool commit) {
  const std::optional<FileLock> turn = std::move(turn_);  // a commit may checkpoint
  turn_.reset();
  if (commit || in_transaction()) run(commit ? "COMMIT" : "ROLLBACK");
}

void Database::replace_with(Database& source, const std::function<void()>& fill) {
  constexpr int kPagesAStep = 4096;
  const FileLock turn = take_turn();
  Owned<sqlite3_backup, sqlite3_backup_finish> backup(
      sqlite3_backup_init(connection_.get(), "main", source.connection_.get(), "main"));
  if (!backup) check(sqlite3_errcode(connection_.get()));
  check(sqlite3_backup_step(backup.get(), 0));  // copies nothing, and keeps the write lock
  has_written_ = true;
  fill();
  const Transaction snapshot(source, Transaction::Kind::read);  // or its writers would restart the copy
  source.run("PRAGMA schema_version");
  int status = SQLITE_OK;
  while ((status = sqlite3_backup_step(backup.get(), kPagesAStep)) == SQLITE_OK) check_stop(stop_);
  backup.reset();
  if (status != SQLITE_DONE) check(status);
}

void Database::checkpoint() {
  constexpr int kPatienceMilliseconds = 500;
  FileLock place = claim(kQueueClaim);
  FileLock turn = claim(0);
  // Another writer that is this busy will checkpoint when it is done.
  if (!place.take(kPatienceMilliseconds / 1000.0) || !turn.take(kPatienceMilliseconds / 1000.0)) return;
  place.release();
  sqlite3_busy_timeout(connection_.get(), kPatienceMilliseconds);
  const int status =
      sqlite3_wal_checkpoint_v2(connection_.get(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
  sqlite3_busy_timeout(connection_.get(), kBusyMilliseconds);
  if (status == SQLITE_BUSY) return;
  check(status);
  has_written_ = false;
}

void Database::checkpoint_on_leaving() {
  try {
    if (has_written_) checkpoint();
  } catch (const Error&) {
    // The log stays, and the next connection reads it.
  }
}

bool Database::in_transaction() const { return sqlite3_get_autocommit(connection_.get()) == 0; }

Rows Database::start(std::string_view sql, std::span<const Value> values) {
  sqlite3_stmt*& prepared = statements_[hashing::checksum(sql, 0)];
  if (prepared == nullptr)
    check(
        sqlite3_prepare_v2(connection_.get(), sql.data(), static_cast<int>(sql.size()), &prepared, nullptr));
  auto statement = std::make_unique<Statement>(*this, prepared);
  int index = 0;
  for (const Value& value : values)
    check(std::visit([&](auto each) { return statement->bind(++index, each); }, value));
  return statement;
}

void Database::check(int status) const {
  if (status == SQLITE_OK) return;
  const int last_errno = errno;
  const int system = sqlite3_system_errno(connection_.get());
  const char* const message = sqlite3_errmsg(connection_.get());
  switch (status & 0xFF) {
    case SQLITE_NOTADB:
      fail(Error::Kind::library, "{}: not {}", path_,
           content_ == Content::library ? "an earmark library" : "a log of `earmark monitor`");
    case SQLITE_CORRUPT:
    case SQLITE_CONSTRAINT:
    case SQLITE_ERROR:  // our statements are sound, so the schema is not
      if (content_ == Content::plays) fail(Error::Kind::damage, "{}: damaged ({})", path_, message);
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

bool must_be_frozen(const std::string& path) {
  std::error_code error;
  const std::filesystem::path real = std::filesystem::canonical(path, error);
  if (error) return false;  // SQLite says why
  const bool writable = eaccess(real.c_str(), W_OK) == 0 && eaccess(real.parent_path().c_str(), W_OK) == 0;
  return !writable && !std::filesystem::exists(real.string() + "-wal", error) && !error;
}

}  // namespace earmark
