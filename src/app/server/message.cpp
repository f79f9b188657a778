#include "app/server/message.h"

#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {

void Request::aim_at(std::string_view target) {
  const size_t mark = std::min(target.find('?'), target.size());
  path = percent_decoded(target.substr(0, mark));
  for (std::string_view rest = target.substr(mark); !rest.empty();) {
    const std::string_view pair = rest.substr(1, rest.find('&', 1) - 1);
    const size_t equals = std::min(pair.find('='), pair.size());
    parameters.emplace(percent_decoded(pair.substr(0, equals), true),
                       percent_decoded(pair.substr(std::min(equals + 1, pair.size())), true));
    rest.remove_prefix(1 + pair.size());
  }
}

std::string Request::header(const std::string& lower_case_name) const {
  const auto found = headers.find(lower_case_name);
  return found == headers.end() ? "" : found->second;
}

std::string Request::parameter(const std::string& name) const {
  const auto found = parameters.find(name);
  return found == parameters.end() ? "" : found->second;
}

std::optional<std::pair<int64_t, int64_t>> byte_range(std::string_view header, int64_t size) {
  constexpr std::string_view kUnit = "bytes=";
  const size_t dash = header.find('-');
  if (!ascii_lower(header).starts_with(kUnit) || dash == std::string_view::npos) return std::nullopt;
  const std::string_view before = trimmed(header.substr(kUnit.size(), dash - kUnit.size()));
  const std::string_view after = trimmed(header.substr(dash + 1));
  const auto first = before.empty() ? 0 : number_in<int64_t>(before);
  const auto last = after.empty() && !before.empty() ? INT64_MAX : number_in<int64_t>(after);
  if (!first || !last || *last < *first) return std::nullopt;
  if (before.empty()) return std::pair(size - std::min(*last, size), size);
  return std::pair(std::min(*first, size), std::min(*last, size - 1) + 1);
}

}  // namespace earmark
