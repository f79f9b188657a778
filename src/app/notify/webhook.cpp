// By Standard Webhooks 1.0.0: standardwebhooks.com.

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include "app/notify/receiver.h"
#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/http.h"
#include "library/support/utc.h"

namespace earmark {
namespace {

const unsigned char* bytes_of(std::string_view text) {
  return reinterpret_cast<const unsigned char*>(text.data());
}

std::string signing_key(std::string_view secret) {
  constexpr std::string_view kPrefix = "whsec_";
  constexpr int kLeastBytes = 24;
  if (secret.starts_with(kPrefix)) secret.remove_prefix(kPrefix.size());
  std::string key(secret.size(), '\0');
  const auto padding = static_cast<int>(secret.size() - std::min(secret.find('='), secret.size()));
  const int size = EVP_DecodeBlock(reinterpret_cast<unsigned char*>(key.data()), bytes_of(secret),
                                   static_cast<int>(secret.size())) -
                   padding;
  if (size < kLeastBytes)
    fail(Error::Kind::input,
         "--webhook needs $EARMARK_WEBHOOK_SECRET: at least {} bytes in base64, as from `openssl rand "
         "-base64 32`",
         kLeastBytes);
  return key.substr(0, static_cast<size_t>(size));
}

class Webhook final : public Receiver {
 public:
  Webhook(const std::string& address, const std::string& secret)
      : Receiver("webhook", address), address_(address), key_(signing_key(secret)) {}

  void deliver(const Event& event, const std::stop_token& stop) override {
    constexpr double kPatienceSeconds = 20;
    constexpr long kGone = 410;
    const auto now = static_cast<int64_t>(utc_now());
    const HttpReply reply = http_post(
        {address_,
         {"Content-Type: application/json", "User-Agent: earmark", "webhook-id: " + event.id,
          fmt::format("webhook-timestamp: {}", now),
          "webhook-signature: v1," + signature_of(fmt::format("{}.{}.{}", event.id, now, event.body))},
         event.body,
         kPatienceSeconds},
        stop);
    if (reply.status / 100 != 2)
      throw Undelivered(fmt::format("status {}", reply.status),
                        reply.status == kGone ? Undelivered::Then::give_up : Undelivered::Then::retry,
                        reply.retry_seconds);
  }

 private:
  [[nodiscard]] std::string signature_of(std::string_view content) const {
    std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
    unsigned size = 0;
    HMAC(EVP_sha256(), key_.data(), static_cast<int>(key_.size()), bytes_of(content), content.size(),
         digest.data(), &size);
    std::array<unsigned char, size_t{2} * EVP_MAX_MD_SIZE> text{};
    return {text.begin(), text.begin() + EVP_EncodeBlock(text.data(), digest.data(), static_cast<int>(size))};
  }

  std::string address_;
  std::string key_;
};

}  // namespace

std::unique_ptr<Receiver> webhook_at(const std::string& address, const std::string& secret) {
  if (!is_web_address(address)) fail(Error::Kind::input, "--webhook is an http:// or https:// address");
  return std::make_unique<Webhook>(address, secret);
}

}  // namespace earmark
