// The module that speaks to PostgreSQL through libpq.

#include <libpq-fe.h>
#include <poll.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/store/shared_store.h"
#include "library/support/address.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"

namespace earmark {
namespace {

using Result = Owned<PGresult, PQclear>;

/// For each kind of Value: bigint, double precision, bytea and bytea.
constexpr std::array<Oid, std::variant_size_v<Value>> kTypes{20, 701, 17, 17};
constexpr double kLongestSilenceSeconds = 120;

/// What the address leaves open. Of several hosts, a standby is never chosen, as it may lag.
constexpr std::array<const char*, 9> kKeywords{
    "connect_timeout",           "keepalives_idle",  "keepalives_interval",
    "keepalives_count",          "tcp_user_timeout", "target_session_attrs",
    "fallback_application_name", "dbname",           nullptr};

/// A pooler gives each transaction any of its sessions, and other programs the same ones. So nothing is set
/// for longer than a transaction.
constexpr const char* kUseOurSchema = "SELECT set_config('search_path', 'earmark', true)";

class Table final : public Cursor {
 public:
  explicit Table(Result result) : result_(std::move(result)) {}

  bool next() override { return ++row_ < PQntuples(result_.get()); }

  /// They come with the highest byte first. Those of fewer than eight bytes are never negative here.
  [[nodiscard]] int64_t integer(int column) const override {
    uint64_t value = 0;
    for (const char byte : bytes(column)) value = value << 8U | static_cast<uint8_t>(byte);
    return static_cast<int64_t>(value);
  }

  [[nodiscard]] double real(int column) const override { return std::bit_cast<double>(integer(column)); }

  [[nodiscard]] std::string_view bytes(int column) const override {
    return {PQgetvalue(result_.get(), row_, column),
            static_cast<size_t>(PQgetlength(result_.get(), row_, column))};
  }

 private:
  Result result_;
  int row_ = -1;
};

/// ? and ?1 as $1.
std::string numbered(std::string_view sql) {
  std::string text;
  int count = 0;
  for (size_t i = 0; i < sql.size(); ++i) {
    text += sql[i] == '?' ? '$' : sql[i];
    if (sql[i] == '?' && (i + 1 == sql.size() || sql[i + 1] < '1' || sql[i + 1] > '9'))
      text += std::to_string(++count);
  }
  return text;
}

class Postgres final : public Connection {
 public:
  Postgres(const std::string& address, bool writing, std::stop_token stop)
      : name_(without_password(address)), stop_(std::move(stop)) {
    // libpq's complaints quote the address, or what it took for the host and the port.
    const size_t authority = address.find("//") + 2;
    const std::string_view before_query =
        std::string_view(address).substr(0, address.find('?', address.rfind('@') + 1));
    const size_t at = before_query.rfind('@');
    const bool ambiguous = at != std::string::npos && address.find_first_of("@/", authority) < at &&
                           address.find(':', authority) < address.find('/', authority) && name_ != address;
    if (!Owned<PQconninfoOption, PQconninfoFree>(PQconninfoParse(address.c_str(), nullptr)) || ambiguous) {
      fail(Error::Kind::input,
           "{}: not a valid address; in a password, write @ as %40, / as %2F and % as %25", name_);
    }
    const std::array<const char*, 9> values{
        "5",    "10", "5", "3", "20000", writing ? "read-write" : "primary", "earmark", address.c_str(),
        nullptr};
    connection_.reset(PQconnectdbParams(kKeywords.data(), values.data(), 1));
    if (PQstatus(connection_.get()) != CONNECTION_OK)
      refuse(Error::Kind::unavailable, PQerrorMessage(connection_.get()));
    PQsetNoticeProcessor(
        connection_.get(), [](void*, const char*) {}, nullptr);
    PQsetnonblocking(connection_.get(), 1);
  }

  void script(const std::string& sql) override {
    check(PQsendQuery(connection_.get(), sql.c_str()));
    accepted(results());
  }

  /// A writer that hangs loses its turn, so that it cannot hold up the others for long.
  void begin(bool writing) override {
    script(writing
               ? fmt::format("BEGIN ISOLATION LEVEL READ COMMITTED; {}; SET LOCAL "
                             "idle_in_transaction_session_timeout = '20s'; SELECT pg_advisory_xact_lock({})",
                             kUseOurSchema, kWritersLock)
               : fmt::format("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {}", kUseOurSchema));
  }

  void end(bool commit) override { script(commit ? "COMMIT" : "ROLLBACK"); }

  [[nodiscard]] bool in_transaction() const override {
    const PGTransactionStatusType status = PQtransactionStatus(connection_.get());
    return status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
  }

  [[nodiscard]] const std::string& name() const override { return name_; }

 private:
  Rows start(std::string_view sql, std::span<const Value> values) override {
    std::vector<uint64_t> numbers(values.size());
    std::vector<Oid> types;
    std::vector<const char*> starts;
    std::vector<int> lengths;
    for (size_t i = 0; i < values.size(); ++i) {
      std::string_view bytes(reinterpret_cast<const char*>(&numbers[i]), sizeof(uint64_t));
      if (const auto* const number = std::get_if<int64_t>(&values[i]))
        numbers[i] = htobe64(static_cast<uint64_t>(*number));
      if (const auto* const real = std::get_if<double>(&values[i]))
        numbers[i] = htobe64(std::bit_cast<uint64_t>(*real));
      if (const auto* const text = std::get_if<std::string_view>(&values[i])) bytes = *text;
      if (const auto* const blob = std::get_if<Blob>(&values[i])) bytes = blob->bytes;
      types.push_back(kTypes[values[i].index()]);
      starts.push_back(bytes.empty() ? "" : bytes.data());
      lengths.push_back(static_cast<int>(bytes.size()));
    }
    const std::vector<int> binary(values.size(), 1);
    // Outside a transaction, the statements of a pipeline make one, in a single round trip.
    PGconn* const connection = connection_.get();
    const bool alone = !in_transaction();
    if (alone) {
      // One that was given up halfway would hand its results to this statement.
      check(PQpipelineStatus(connection) == PQ_PIPELINE_OFF ? PQenterPipelineMode(connection) : 0);
      check(PQsendQueryParams(connection, kUseOurSchema, 0, nullptr, nullptr, nullptr, nullptr, 0));
    }
    check(PQsendQueryParams(connection, numbered(sql).c_str(), static_cast<int>(values.size()), types.data(),
                            starts.data(), lengths.data(), binary.data(), 1));
    if (alone) check(PQpipelineSync(connection));
    Result result = results(alone);
    if (alone) check(PQexitPipelineMode(connection));
    return std::make_unique<Table>(accepted(std::move(result)));
  }

  void check(int done) const {
    if (done == 0) refuse(Error::Kind::unavailable, PQerrorMessage(connection_.get()));
  }

  /// Waits for the results of all that was sent, and returns the first error or else the last.
  Result results(bool in_pipeline = false) {
    Result last;
    for (;;) {
      wait();
      Result result{PQgetResult(connection_.get())};
      if (!result && in_pipeline && PQstatus(connection_.get()) == CONNECTION_OK) continue;
      if (!result || PQresultStatus(result.get()) == PGRES_PIPELINE_SYNC) return last;
      if (!last || PQresultStatus(last.get()) != PGRES_FATAL_ERROR) last = std::move(result);
    }
  }

  Result accepted(Result last) const {
    if (PQresultStatus(last.get()) != PGRES_FATAL_ERROR) return last;
    // A lost connection, a server that is short of something or stopping, or one that has become a standby.
    const char* const field = PQresultErrorField(last.get(), PG_DIAG_SQLSTATE);
    const std::string_view state = field != nullptr ? field : "08";
    const bool away = state.starts_with("08") || state.starts_with("53") || state.starts_with("57") ||
                      state.starts_with("25");
    refuse(away ? Error::Kind::unavailable : Error::Kind::library, PQresultErrorMessage(last.get()));
  }

  void wait() {
    constexpr int kSliceMilliseconds = 100;
    PGconn* const connection = connection_.get();
    for (Stopwatch silence;;) {
      const bool sending = PQflush(connection) == 1;
      if (!sending && PQisBusy(connection) == 0) return;
      pollfd wanted{PQsocket(connection), static_cast<short>(POLLIN | (sending ? POLLOUT : 0)), 0};
      if (poll(&wanted, 1, kSliceMilliseconds) > 0) {
        silence = {};
        check(PQconsumeInput(connection));
        continue;
      }
      check_stop(stop_);
      if (silence.seconds() > kLongestSilenceSeconds)
        refuse(Error::Kind::unavailable, "no answer in two minutes");
    }
  }

  [[noreturn]] void refuse(Error::Kind kind, std::string_view message) const {
    fail(kind, "{}: {}{}", name_, kind == Error::Kind::unavailable ? "PostgreSQL is out of reach: " : "",
         take_line(message));
  }

  std::string name_;
  std::stop_token stop_;
  Owned<PGconn, PQfinish> connection_;
};

}  // namespace

extern "C" EARMARK_API Connection* earmark_connect_postgres(const std::string& address, bool writing,
                                                            const std::stop_token& stop) {
  static_assert(std::is_same_v<decltype(earmark_connect_postgres), ConnectPostgres>);
  return new Postgres(address, writing, stop);
}

}  // namespace earmark
