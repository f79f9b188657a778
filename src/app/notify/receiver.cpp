#include "app/notify/receiver.h"

#include <fmt/format.h>

#include "core/base/checksum.h"
#include "library/support/address.h"

namespace earmark {
namespace {

/// A webhook's path is often its secret.
std::string origin_in(const std::string& address) {
  const std::string shown = without_secrets(address);
  return shown.substr(0, shown.find('/', shown.find("://") + 3));
}

}  // namespace

Receiver::Receiver(const std::string& kind, const std::string& address)
    : key(fmt::format("{} {:016x}", kind, hashing::checksum(without_secrets(address), 0))),
      name(fmt::format("{} at {}", kind, origin_in(address))) {}

}  // namespace earmark
