#include "app/cli/log_query.h"

#include "app/monitor/stations.h"
#include "core/base/fail.h"
#include "library/support/module.h"
#include "library/support/utc.h"

namespace earmark {

std::vector<Option> LogChoice::options(std::vector<Option> others) {
  others.insert(
      others.begin(),
      {{"--log", "FILE", "The monitor's log", &log_},
       {"--from", "TIME", "Only what started then or later; ISO 8601, in the zone of --tz unless it has one",
        &from_, "the first"},
       {"--to", "TIME", "Only what started before then", &to_, "the last"},
       {"--tz", "ZONE", "Count days and read times in this zone, such as Europe/Berlin", &zone_name_, "UTC"},
       {"--station", "NAME", "Only this station's", &station_, "all"}});
  return others;
}

LogQuery LogChoice::query(std::string_view command) {
  if (log_.empty()) fail(Error::Kind::input, "{0} needs --log FILE; see `earmark {0} --help`", command);
  if (!zone_name_.empty()) module_function<FindZone>("zones", "earmark_find_zone")(zone_name_, zone_);
  const auto moment_in = [&](const char* option, const std::string& text, double usual) {
    const std::optional<double> moment = text.empty() ? usual : parse_iso_time(text, zone_.moment_of);
    if (!moment)
      fail(Error::Kind::input, "{}: \"{}\" is not a time, such as 2026-03-01 or 2026-03-01T18:30+01:00",
           option, text);
    return *moment;
  };
  LogQuery query{moment_in("--from", from_, -INFINITY), moment_in("--to", to_, INFINITY),
                 public_name(station_)};
  if (query.from >= query.to)
    fail(Error::Kind::input, "--to must be later than --from; a date means the start of that day");
  if (!station_.empty() &&
      std::ranges::count(PlayLog(log_).stations(), query.station, &StationState::name) == 0)
    fail(Error::Kind::input, "{}: no station is called {}; `earmark plays --by station` lists them", log_,
         query.station);
  return query;
}

}  // namespace earmark
