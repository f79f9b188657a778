#include "app/server/guard.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <openssl/crypto.h>
#include <unistd.h>

#include <algorithm>

#include "app/server/refusal.h"
#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/address.h"
#include "library/support/text.h"

namespace earmark {

namespace {

bool is_allowed(const Request& request, const ServerOptions& options) {
  return std::ranges::count(options.allowed_origins, ascii_lower(request.header("origin"))) > 0;
}

/// Its 16 bytes, with IPv4 mapped into IPv6. Empty if it is no address.
std::string address_bytes(const std::string& text) {
  std::string bytes(sizeof(in6_addr), '\0');
  const std::string mapped =
      text.find(':') == std::string::npos ? "::ffff:" + text : text.substr(0, text.find('%'));
  return inet_pton(AF_INET6, mapped.c_str(), bytes.data()) == 1 ? bytes : "";
}

}  // namespace

const char* name_of(Role role) {
  constexpr std::array kNames{"anyone", "client", "reader", "admin"};
  return kNames.at(static_cast<size_t>(role));
}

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

void check_callers(ServerOptions& options) {
  const auto are_one = [](const std::string& one, const std::string& other) {
    return !one.empty() && one == other;
  };
  if (are_one(options.token, options.client_token) || are_one(options.token, options.admin_token) ||
      are_one(options.client_token, options.admin_token))
    fail(Error::Kind::input, "$EARMARK_TOKEN, $EARMARK_CLIENT_TOKEN and $EARMARK_ADMIN_TOKEN must differ");
  if (!options.uploads.empty() && options.admin_token.empty())
    fail(Error::Kind::input, "--uploads needs $EARMARK_ADMIN_TOKEN");
  for (std::string& origin : options.allowed_origins) {
    origin = ascii_lower(origin);
    if (origin.ends_with('/')) origin.pop_back();
    if (!is_address(origin) || origin.find_first_of("/?#@* ", origin.find("://") + 3) != std::string::npos)
      fail(Error::Kind::input, "--allow-origin is one site's scheme and host, such as https://example.org");
    // A browser leaves the usual port out.
    if (origin.ends_with(origin.starts_with("https:") ? ":443" : ":80")) origin.erase(origin.rfind(':'));
  }
  for (std::string& proxy : options.proxies) {
    if (address_bytes(proxy).empty())
      fail(Error::Kind::input, "--trust-proxy is an IP address, and not \"{}\"", proxy);
    proxy = address_bytes(proxy);
  }
}

void check_host_and_origin(const Request& request, const ServerOptions& options) {
  const std::string host = ascii_lower(request.header("host"));
  const std::string name = host_in(host);
  std::vector<std::string> ours = options.allowed_hosts;
  ours.insert(ours.end(), {"localhost", "127.0.0.1", "::1", options.host, request.local_address});
  // Anyone on the network can claim these names, so they count only behind a token.
  if (options.has_tokens()) ours.insert(ours.end(), {machine_name(), machine_name() + ".local"});
  const auto names_us = [&](const std::string& our) {
    return ascii_lower(our) == name || our == "::ffff:" + name;
  };
  if (name.empty() || std::ranges::none_of(ours, names_us)) {
    throw Refusal(
        403,
        fmt::format("the host \"{}\" is not this server's; start it with --allow-host to add a name", name));
  }
  const std::string origin = ascii_lower(request.header("origin"));
  if (request.headers.contains("origin") && origin != "http://" + host && origin != "https://" + host &&
      !is_allowed(request, options)) {
    throw Refusal(
        403, fmt::format("a page from {} may not use this server; --allow-origin lets a site in", origin));
  }
}

std::map<std::string, std::string> cross_origin_headers(const Request& request,
                                                        const ServerOptions& options) {
  if (!is_allowed(request, options)) return {};
  std::map<std::string, std::string> headers{
      {"Access-Control-Allow-Origin", request.header("origin")},
      {"Access-Control-Expose-Headers", "Content-Range, Location, Retry-After"},
      {"Vary", "Origin"}};
  if (request.method == "OPTIONS") {
    headers.insert({{"Access-Control-Allow-Methods", "GET, HEAD, POST, PATCH, DELETE"},
                    {"Access-Control-Allow-Headers",
                     "Authorization, Content-Encoding, Content-Type, Last-Event-ID, Range"},
                    {"Access-Control-Max-Age", "7200"}});
  }
  return headers;
}

Role role_of(const Request& request, const ServerOptions& options) {
  if (!options.has_tokens()) return Role::reader;
  constexpr std::string_view kScheme = "bearer ";
  const std::string header = request.header("authorization");
  // A plus that was typed into an address arrives as a space.
  std::string typed = request.parameter("token");
  std::ranges::replace(typed, ' ', '+');
  const std::array shown{ascii_lower(header).starts_with(kScheme) ? header.substr(kScheme.size()) : "",
                         request.parameter("token"), typed};
  const auto has = [&](const std::string& token) {
    return !token.empty() && std::ranges::any_of(shown, [&](const std::string& given) {
      return given.size() == token.size() && CRYPTO_memcmp(given.data(), token.data(), given.size()) == 0;
    });
  };
  if (has(options.admin_token)) return Role::admin;
  if (has(options.token)) return Role::reader;
  return has(options.client_token) ? Role::client : Role::anyone;
}

std::string caller_of(const Request& request, const ServerOptions& options) {
  std::string caller = address_bytes(request.remote_address);
  // Each proxy adds whom it heard from at the end. What comes before is the caller's own word.
  for (std::string chain = request.header("x-forwarded-for");
       std::ranges::count(options.proxies, caller) > 0;) {
    const size_t comma = chain.rfind(',');
    const std::string before = address_bytes(std::string(trimmed(std::string_view(chain).substr(comma + 1))));
    if (before.empty()) break;
    caller = before;
    chain.resize(comma == std::string::npos ? 0 : comma);
  }
  constexpr size_t kPrefixBytes = 12;
  constexpr size_t kNetworkBytes = 8;
  return caller.starts_with(address_bytes("0.0.0.0").substr(0, kPrefixBytes))
             ? caller
             : caller.substr(0, kNetworkBytes);
}

}  // namespace earmark
