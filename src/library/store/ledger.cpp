#include "library/store/ledger.h"

#include "library/store/seal.h"
#include "library/store/shared_store.h"
#include "library/store/store.h"

namespace earmark {

StoredSettings Ledger::settings(bool trusting) {
  const Rows rows = connection().query("SELECT fingerprint, density, fan_out, seal FROM settings");
  if (!rows->next()) fail_damaged(name(), "its settings are missing");
  const StoredSettings settings{rows->integer(0), rows->integer(1), rows->integer(2)};
  if (!trusting && rows->integer(3) != seal_of(settings.fingerprint, settings.density, settings.fan_out)) {
    fail_damaged(name(), "its settings fail their checksum");
  }
  return settings;
}

void Ledger::write_settings(const StoredSettings& settings) {
  connection().run("INSERT INTO settings VALUES (?, ?, ?, ?)", settings.fingerprint, settings.density,
                   settings.fan_out, seal_of(settings.fingerprint, settings.density, settings.fan_out));
}

bool is_postgres(const std::filesystem::path& location) {
  return location.native().starts_with("postgresql://") || location.native().starts_with("postgres://");
}

std::unique_ptr<Ledger> open_ledger(const std::filesystem::path& location, Ledger::Access access,
                                    const std::optional<StoredSettings>& if_new,
                                    const std::stop_token& stop) {
  if (is_postgres(location)) return std::make_unique<SharedStore>(location, access, if_new, stop);
  return std::make_unique<Store>(location, access, if_new, stop);
}

}  // namespace earmark
