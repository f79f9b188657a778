#include "app/server/guard.h"

#include <netdb.h>
#include <openssl/crypto.h>
#include <unistd.h>

#include <algorithm>

#include "app/server/refusal.h"
#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/text.h"

namespace earmark {

std::string host_in(std::string_view authority) {
  if (authority.starts_with('[')) return ascii_lower(authority.substr(1, authority.find(']') - 1));
  return ascii_lower(authority.substr(0, authority.find_first_of(":/")));
}

std::string machine_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return ascii_lower(name.data());
}

bool is_loopback(const std::string& host) {
  addrinfo* found = nullptr;
  if (const int status = getaddrinfo(host.c_str(), nullptr, nullptr, &found); status != 0) {
    fail(Error::Kind::input, "--host {}: {}", host, gai_strerror(status));
  }
  const Owned<addrinfo, freeaddrinfo> owner(found);
  for (const addrinfo* at = found; at != nullptr; at = at->ai_next) {
    const bool local =
        at->ai_family == AF_INET
            ? ntohl(reinterpret_cast<sockaddr_in*>(at->ai_addr)->sin_addr.s_addr) >> 24U == IN_LOOPBACKNET
            : IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<sockaddr_in6*>(at->ai_addr)->sin6_addr) != 0;
    if (!local) return false;
  }
  return true;
}

void check_host_and_origin(const Request& request, const ServerOptions& options) {
  const std::string host = ascii_lower(request.header("host"));
  const std::string name = host_in(host);
  std::vector<std::string> ours = options.allowed_hosts;
  ours.insert(ours.end(), {"localhost", "127.0.0.1", "::1", options.host, request.local_address});
  // Anyone on the network can claim these names, so they count only behind a token.
  if (!options.token.empty()) ours.insert(ours.end(), {machine_name(), machine_name() + ".local"});
  const auto names_us = [&](const std::string& our) {
    return ascii_lower(our) == name || our == "::ffff:" + name;
  };
  if (name.empty() || std::ranges::none_of(ours, names_us)) {
    throw Refusal(
        403,
        fmt::format("the host \"{}\" is not this server's; start it with --allow-host to add a name", name));
  }
  const std::string origin = ascii_lower(request.header("origin"));
  if (request.headers.contains("origin") && origin != "http://" + host && origin != "https://" + host) {
    throw Refusal(403, fmt::format("a page from {} may not use this server", origin));
  }
}

void check_token(const Request& request, const ServerOptions& options) {
  const auto is_token = [&](std::string_view given) {
    return given.size() == options.token.size() &&
           CRYPTO_memcmp(given.data(), options.token.data(), given.size()) == 0;
  };
  constexpr std::string_view kScheme = "bearer ";
  const std::string header = request.header("authorization");
  const bool in_header = ascii_lower(header).starts_with(kScheme) && is_token(header.substr(kScheme.size()));
  // A plus that was typed into an address arrives as a space.
  std::string typed = request.parameter("token");
  std::ranges::replace(typed, ' ', '+');
  if (!options.token.empty() && !in_header && !is_token(request.parameter("token")) && !is_token(typed)) {
    throw Refusal(401, "the token is missing or wrong; send it as \"Authorization: Bearer TOKEN\"");
  }
}

}  // namespace earmark
