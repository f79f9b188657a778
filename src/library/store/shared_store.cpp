#include "library/store/shared_store.h"

#include "core/base/fail.h"
#include "library/support/module.h"

namespace earmark {
namespace {

constexpr int64_t kSharedFormat = 2;

// docs/file-format.md explains the columns. Text is bytea, as a path need not be valid in any encoding.
//
// The trigger holds the writers' lock until the commit, whoever fires it. So changes commit in the order of
// their ids, and a reader of the log that has seen one has seen all before it.
constexpr std::string_view kSharedSchema = R"sql(
CREATE TABLE format (version bigint NOT NULL, identity bigint NOT NULL DEFAULT random() * 4e18);
CREATE TABLE settings (fingerprint bigint, density bigint, fan_out bigint, seal bigint);
CREATE TABLE songs (id bigserial PRIMARY KEY, digest bytea UNIQUE, milliseconds bigint, format bytea, seal bigint);
CREATE TABLE peaks (song bigint PRIMARY KEY, seal bigint, bytes bytea);
ALTER TABLE peaks ALTER bytes SET STORAGE EXTERNAL;
CREATE TABLE files (id bigserial PRIMARY KEY, path bytea UNIQUE, song bigint, size bigint, modified bigint,
  root bytea, mount bytea, title bytea, artist bytea, seal bigint);
CREATE INDEX files_by_song ON files (song);
CREATE TABLE details (file bigint PRIMARY KEY, album bytea, isrc bytea, musicbrainz_id bytea, reference bytea,
  pinned bigint, track bigint, start bigint, sheet bigint, audio_track bigint, seal bigint);
CREATE TABLE changes (id bigserial PRIMARY KEY, song bigint NOT NULL,
  stamp bigint NOT NULL DEFAULT random() * 4e18);
CREATE FUNCTION log_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM pg_advisory_xact_lock({0});
  INSERT INTO earmark.changes (song) SELECT DISTINCT song FROM (VALUES (OLD.song), (NEW.song)) AS touched (song)
    WHERE song IS NOT NULL;
  RETURN NULL;
END $$;
CREATE TRIGGER log_change AFTER INSERT OR UPDATE OR DELETE ON files FOR EACH ROW EXECUTE FUNCTION log_change();
CREATE TABLE nodes (url bytea PRIMARY KEY, key_digest bytea, shard bigint, shards bigint, ready bigint,
  position bigint, milliseconds bigint, lease timestamptz);
CREATE TABLE jobs (id bigserial PRIMARY KEY, path bytea UNIQUE, wishes bytea, worker bigint NOT NULL DEFAULT 0,
  attempts bigint NOT NULL DEFAULT 0, lease timestamptz NOT NULL DEFAULT '-infinity');
INSERT INTO format VALUES (1);
)sql";

constexpr std::string_view kAddedInSharedFormat2 = R"sql(
CREATE TABLE phases (song bigint PRIMARY KEY, seal bigint, bytes bytea);
ALTER TABLE phases ALTER bytes SET STORAGE EXTERNAL;
UPDATE format SET version = 2;
)sql";

}  // namespace

/// A dump makes a table's keys and triggers only after its rows.
void check_whole(Connection& connection) {
  if (connection.number("SELECT count(*) FROM pg_trigger WHERE tgrelid = to_regclass('earmark.files') AND "
                        "tgname = 'log_change' "
                        "AND NOT EXISTS (SELECT FROM pg_class WHERE relnamespace = "
                        "to_regnamespace('earmark') AND NOT relhasindex "
                        "AND relname IN ('songs', 'peaks', 'phases', 'files', 'details', 'changes'))") == 0)
    fail(Error::Kind::library, "{}: the library is not whole; if it is being restored, wait for that to end",
         connection.name());
}

SharedStore::SharedStore(std::string address, Access access, const std::optional<StoredSettings>& if_new,
                         std::stop_token stop)
    : address_(std::move(address)), stop_(std::move(stop)) {
  static auto* const connect = module_function<ConnectPostgres>("postgres", "earmark_connect_postgres");
  connection_.reset(connect(address_, access != Access::read, stop_));
  format_ = stored_format();
  if (format_ == 0 && !if_new) throw NoLibrary(name());
  if (format_ > 0 && access == Access::read) return;
  format_ < kSharedFormat ? upgrade(if_new) : prune_changes();
}

void SharedStore::upgrade(const std::optional<StoredSettings>& if_new) {
  Transaction transaction = write();
  format_ = stored_format();  // another machine may have been quicker
  if (format_ == kSharedFormat) return;
  const bool has_schema = connection_->number("SELECT to_regnamespace('earmark') IS NOT NULL") != 0;
  if (connection_->number(has_schema ? "SELECT has_schema_privilege('earmark', 'CREATE')"
                                     : "SELECT has_database_privilege(current_database(), 'CREATE')") == 0) {
    fail(Error::Kind::library, "{}: this role may not create the tables that the library {}; {}", name(),
         format_ == 0 ? "needs" : "lacks for its new format",
         format_ == 0 ? "give it a schema with CREATE SCHEMA earmark AUTHORIZATION its_name"
                      : "run `earmark index` once as the owner of the schema earmark");
  }
  // Even with IF NOT EXISTS, this takes the right to create in the whole database.
  if (!has_schema) connection_->script("CREATE SCHEMA earmark");
  if (format_ == 0 && if_new) {
    connection_->script(fmt::format(kSharedSchema, kWritersLock));
    write_settings(*if_new);
  }
  connection_->script(std::string(kAddedInSharedFormat2));
  transaction.commit();
  format_ = kSharedFormat;
}

/// Old changes give way to one new row for each of their songs that still lives. So reading from the start
/// gives the whole library, and a cache whose place was among them finds another stamp there, and starts
/// over.
void SharedStore::prune_changes() {
  // As many are kept as there are songs, as a cache that is further behind is filled anew as quickly.
  constexpr int64_t kFewestKept = 1000;
  // The first change to keep, or 0 while pruning would not halve those before it. No ready node loses its
  // place.
  const auto first_kept = [&] {
    return connection_->number(
        "SELECT first FROM (SELECT greatest(?, count(*)) AS kept FROM songs) AS s, LATERAL "
        "(SELECT least((SELECT max(id) FROM changes) - kept, min(position)) AS first FROM nodes "
        "WHERE ready = 1 AND lease > now() - interval '1 hour') AS n "
        "WHERE first - (SELECT min(id) FROM changes) > 2 * kept",
        kFewestKept);
  };
  if (connection_->number(
          "SELECT has_table_privilege('changes', 'DELETE') AND has_table_privilege('changes', 'SELECT') "
          "AND has_table_privilege('nodes', 'SELECT')") == 0 ||
      first_kept() == 0)
    return;
  Transaction transaction = write();
  connection_->run(
      "WITH old AS (DELETE FROM changes WHERE id < ?1 RETURNING song) INSERT INTO changes (id, song) "
      "SELECT ?1 - row_number() OVER (ORDER BY song DESC), song FROM "
      "(SELECT song FROM old INTERSECT SELECT song FROM files) AS living",
      first_kept());
  transaction.commit();
}

int64_t SharedStore::stored_format() {
  if (connection_->number(
          "SELECT count(*) FROM pg_tables WHERE schemaname = 'earmark' AND tablename = 'format'") == 0)
    return 0;
  const int64_t format = connection_->number("SELECT version FROM earmark.format");
  if (format > kSharedFormat) {
    fail(Error::Kind::library, "{} has format {}, and this earmark reads up to {}; upgrade earmark", name(),
         format, kSharedFormat);
  }
  check_whole(*connection_);
  return format;
}

Catalogue SharedStore::catalogue() {
  if (format_ < kSharedFormat) format_ = stored_format();
  return {*connection_, {.details = true, .phases = format_ >= 2}};
}

std::unique_ptr<Ledger> SharedStore::another() const {
  return std::make_unique<SharedStore>(address_, Access::read, std::nullopt, stop_);
}

int64_t SharedStore::bytes() {
  return connection_->number(
      "SELECT CAST(sum(pg_total_relation_size(oid)) AS bigint) FROM pg_class "
      "WHERE relnamespace = 'earmark'::regnamespace AND relkind = 'r'");
}

}  // namespace earmark
