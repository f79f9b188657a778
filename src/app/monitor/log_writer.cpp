#include "app/monitor/log_writer.h"

#include <array>
#include <utility>

#include "app/monitor/stations.h"
#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "library/support/address.h"

namespace earmark {
namespace {

/// Monitors take turns without it, so only another program's lock is waited for, and each beat tries again.
constexpr int kLockPatienceMilliseconds = 200;

void apply_all(LogFile& file, std::span<const LogUpdate> updates, double shortest_gap) {
  Transaction transaction(file.database(), Transaction::Kind::write);
  for (const LogUpdate& update : updates) file.apply(update, shortest_gap);
  transaction.commit();
}

}  // namespace

LogWriter::LogWriter(const std::filesystem::path& path, std::function<void(const std::string&)> on_change,
                     const std::stop_token& stop)
    : path_(path), on_change_(std::move(on_change)), log_(path, true, stop) {
  log_.database().script(fmt::format("PRAGMA busy_timeout = {}", kLockPatienceMilliseconds));
  remove_secrets();
}

FileLock LogWriter::claim_of(const std::string& station) {
  constexpr uint64_t kClaims = uint64_t{1} << 60U;
  return log_.database().claim(static_cast<int64_t>(kClaims + hashing::checksum(station, 0) % kClaims));
}

void LogWriter::claim(const std::string& station) {
  // Another monitor holds it for a moment if it is moving the station's pending updates.
  constexpr double kPatienceSeconds = 1;
  if (claims_.try_emplace(station, claim_of(station)).first->second.take(kPatienceSeconds)) return;
  release(station);
  fail(Error::Kind::input, "{}: another monitor is logging {} here", path_.string(), public_name(station));
}

void LogWriter::remove_secrets() {
  struct Column {
    std::string_view table;
    std::string_view name;
    std::string (*made_public)(std::string_view);
  };
  constexpr auto kColumns = std::to_array<Column>({{"stations", "name", public_name},
                                                   {"stations", "address", without_secrets},
                                                   {"stations", "cause", public_cause},
                                                   {"gaps", "cause", public_cause}});
  Database& database = log_.database();
  std::optional<Transaction> transaction;
  for (const auto& [table, column, made_public] : kColumns) {
    std::vector<std::string> secrets;
    for (const Rows rows = database.query(fmt::format("SELECT DISTINCT {} FROM {}", column, table));
         rows->next();) {
      if (made_public(rows->bytes(0)) != rows->bytes(0)) secrets.push_back(rows->text(0));
    }
    for (const std::string& secret : secrets) {
      if (!transaction) transaction.emplace(database, Transaction::Kind::write);
      const auto replace_in = [&, safe = made_public(secret)](std::string_view where, std::string_view what) {
        database.run(fmt::format("UPDATE OR REPLACE {0} SET {1} = ? WHERE {1} = ?", where, what), safe,
                     secret);
      };
      replace_in(table, column);
      if (column != "name") continue;
      claim(secret);
      replace_in("plays", "station");
      replace_in("gaps", "station");
    }
  }
  if (transaction) transaction->commit();
}

LogFile& LogWriter::pending() { return pending_ ? *pending_ : pending_.emplace(pending_path(path_), true); }

/// Those of this monitor's stations, and of stations that no monitor has.
void LogWriter::take_in_pending() {
  if (std::error_code ignored; !std::filesystem::exists(pending_path(path_), ignored)) return;
  // Nothing is read until the log is had, as there may be much, and that may take many tries.
  Transaction taking(log_.database(), Transaction::Kind::write);
  Transaction giving(pending().database(), Transaction::Kind::write);
  std::vector<FileLock> borrowed;
  for (const LogUpdate& update : pending().updates()) {
    const std::string& name = update.station.name;
    if (!claims_.contains(name) && !borrowed.emplace_back(claim_of(name)).try_take()) continue;
    log_.apply(update, kShortestGapSeconds);
    pending().forget(name);
  }
  taking.commit();
  giving.commit();
}

void LogWriter::write(std::span<const LogUpdate> updates) {
  try {
    if (behind_) take_in_pending();
    Transaction transaction(log_.database(), Transaction::Kind::write);
    apply_all(log_, updates, kShortestGapSeconds);
    if (std::ranges::any_of(updates, [](const LogUpdate& update) { return !update.events.empty(); }))
      log_.prune_events(updates.front().beat);
    transaction.commit();
    behind_ = false;
    if (std::exchange(refused_, false)) on_change_(path_.string() + ": up to date again");
  } catch (const Error& error) {
    apply_all(pending(), updates, -INFINITY);  // a short gap may have one to remove from the log
    behind_ = true;
    if (!std::exchange(refused_, true))
      on_change_(fmt::format("{}; meanwhile plays go to {}", error.what(), pending_path(path_).string()));
  }
}

}  // namespace earmark
