#include <date/tz.h>

#include "app/monitor/zone.h"
#include "core/base/fail.h"

namespace earmark {

extern "C" EARMARK_API FindZone earmark_find_zone;
void earmark_find_zone(const std::string& name, Zone& zone) {
  using Seconds = std::chrono::seconds;
  const date::time_zone* found = nullptr;
  try {
    found = date::locate_zone(name);
  } catch (const std::runtime_error&) {
    fail(Error::Kind::input, "\"{}\" is no time zone that this system knows, such as Europe/Berlin", name);
  }
  const auto whole = [](double seconds) { return Seconds(static_cast<int64_t>(std::floor(seconds))); };
  zone.rule_at = [=](double moment) {
    const date::sys_info info = found->get_info(date::sys_seconds(whole(moment)));
    return Zone::Rule{static_cast<double>(info.offset.count()),
                      static_cast<double>(info.end.time_since_epoch().count())};
  };
  zone.moment_of = [=](double local) {
    const date::sys_seconds moment = found->to_sys(date::local_seconds(whole(local)), date::choose::earliest);
    return static_cast<double>(moment.time_since_epoch().count()) + local - std::floor(local);
  };
}

}  // namespace earmark
