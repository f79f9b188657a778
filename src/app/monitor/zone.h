#pragma once

#include <cmath>
#include <functional>
#include <string>

namespace earmark {

/// A time zone; by default UTC. Local times count seconds from the local start of 1970.
struct Zone {
  struct Rule {
    double offset = 0;        ///< of local time
    double until = INFINITY;  ///< the moment at which the clocks next change
  };

  std::function<Rule(double moment)> rule_at = [](double) { return Rule(); };
  /// The first moment at which the clocks show it, or skip it.
  std::function<double(double local)> moment_of = std::identity();
};

/// The entry of the zones module. It throws unless the name is in the system's database, as Europe/Berlin is.
using FindZone = void(const std::string& name, Zone& zone);

}  // namespace earmark
