#include "library/support/address.h"

#include <algorithm>
#include <cstdint>

#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kNone = std::string_view::npos;

}  // namespace

bool is_web_address(std::string_view text) {
  const std::string start = ascii_lower(text.substr(0, 8));
  return start.starts_with("http://") || start.starts_with("https://");
}

bool is_address(std::string_view text) {
  const size_t end = ascii_lower(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-");
  return end > 0 && end != kNone && text.substr(end).starts_with("://");
}

std::string without_secrets(std::string_view address) {
  const size_t start = is_address(address) ? address.find("://") + 3 : 0;
  std::string_view rest = address.substr(start);
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?#"));
  const size_t colon = authority.find(':', authority.starts_with('[') ? authority.find(']') : 0);
  const bool only_a_host =
      authority.find('@') == kNone && (colon == kNone || number_in<uint16_t>(authority.substr(colon + 1)));
  // Up to the last @ before the query, as people leave a /, a ? or an @ in a password unescaped.
  if (const size_t at = rest.find('@'); at != kNone && !only_a_host)
    rest.remove_prefix(rest.rfind('@', rest.find_first_of("?#", at)) + 1);
  return std::string(address.substr(0, start)).append(rest.substr(0, rest.find_first_of("?#")));
}

std::string without_password(std::string_view address) {
  if (is_web_address(address)) return without_secrets(address);
  std::string safe(address);
  const size_t scheme = safe.find("://");
  if (scheme == kNone) return safe;
  for (size_t at = 0; (at = safe.find_first_of("?&", at)) != kNone;) {
    const size_t equals = safe.find('=', ++at);
    if (equals == kNone || !ascii_lower(percent_decoded(safe.substr(at, equals - at))).ends_with("password"))
      continue;
    safe.replace(equals + 1, std::min(safe.find('&', equals), safe.size()) - equals - 1, "***");
  }
  // Up to the last @, as people leave a / or an @ in a password unescaped.
  const size_t colon = safe.find(':', scheme + 3);
  const size_t user_end = safe.rfind('@');
  const size_t path = safe.find('/', scheme + 3);
  const bool is_port =
      colon < path && path < user_end && number_in<uint16_t>(safe.substr(colon + 1, path - colon - 1));
  if (user_end != kNone && colon < user_end && colon < path && !is_port)
    safe.replace(colon + 1, user_end - colon - 1, "***");
  return safe;
}

std::string percent_decoded(std::string_view text, bool plus) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const auto byte =
        text[i] == '%' && i + 2 < text.size() ? number_in<uint8_t>(text.substr(i + 1, 2), 16) : std::nullopt;
    plain += byte ? static_cast<char>(*byte) : (plus && text[i] == '+' ? ' ' : text[i]);
    if (byte) i += 2;
  }
  return plain;
}

std::string resolved(std::string_view base, std::string_view reference) {
  if (reference.find(':') < reference.find_first_of("/?#")) return std::string(reference);
  base = base.substr(0, base.find_first_of("?#"));
  const size_t host = base.find("//");
  if (reference.starts_with("//")) return std::string(base.substr(0, host)).append(reference);
  const size_t path = std::min(base.find('/', host + 2), base.size());
  if (reference.starts_with('/')) return std::string(base.substr(0, path)).append(reference);
  return std::string(base.substr(0, std::max(path, base.rfind('/')))).append("/").append(reference);
}

}  // namespace earmark
