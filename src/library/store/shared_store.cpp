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
CREATE SCHEMA IF NOT EXISTS earmark;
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

SharedStore::SharedStore(std::string address, Access access, const std::optional<StoredSettings>& if_new,
                         std::stop_token stop)
    : address_(std::move(address)), stop_(std::move(stop)) {
  static auto* const connect = module_function<ConnectPostgres>("postgres", "earmark_connect_postgres");
  connection_.reset(connect(address_, stop_));
  format_ = stored_format();
  if (format_ == 0 && !if_new) throw NoLibrary(name());
  if (format_ == kSharedFormat || (format_ > 0 && access == Access::read)) return;
  Transaction transaction = write();
  format_ = stored_format();  // another machine may have been quicker
  if (format_ == 0 && if_new) {
    connection_->script(fmt::format(kSharedSchema, kWritersLock));
    write_settings(*if_new);
  }
  if (format_ < 2) connection_->script(std::string(kAddedInSharedFormat2));
  transaction.commit();
  format_ = kSharedFormat;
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
