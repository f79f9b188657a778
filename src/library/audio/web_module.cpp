// The module that fetches addresses through libcurl.

#include <curl/curl.h>
#include <openssl/evp.h>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/audio/web.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"

namespace earmark {
namespace {

constexpr double kPatienceSeconds = 20;
constexpr long kMostRedirections = 8;
/// Only a reply that inflates without end gives so much at once.
constexpr size_t kMostUnreadBytes = 64 << 20;

/// People and playlists leave spaces, and an @ in a user's name, unescaped.
std::string escaped(std::string_view address) {
  const size_t user_end = address.rfind('@', address.find_first_of("/?#", address.find("//") + 2));
  std::string text;
  for (size_t i = 0; i < address.size(); ++i) {
    const bool bare =
        address[i] == ' ' || (address[i] == '@' && user_end != std::string_view::npos && i < user_end);
    text += bare ? fmt::format("%{:02X}", byte_at(address, i)) : std::string(1, address[i]);
  }
  return text;
}

class Curl final : public Web {
 public:
  Curl(const std::string& its_name, std::stop_token stop) : Web(its_name), stop_(std::move(stop)) {
    CURL* const curl = curl_.get();
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(curl, CURLOPT_MAXREDIRS, kMostRedirections);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "earmark");
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BASIC | CURLAUTH_DIGEST);
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, long{CURL_HTTP_VERSION_1_1});
    curl_easy_setopt(curl, CURLOPT_HTTP200ALIASES, shoutcast_.get());
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "identity");  // gzip that comes unasked is then undone
    curl_easy_setopt(curl, CURLOPT_COOKIEFILE, "");
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &unread_);
    if (const char* const certificates = std::getenv("SSL_CERT_FILE")) {
      curl_easy_setopt(curl, CURLOPT_CAINFO, certificates);
      curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
    }
  }
  Curl(const Curl&) = delete;
  Curl& operator=(const Curl&) = delete;
  ~Curl() override { curl_multi_remove_handle(multi_.get(), curl_.get()); }

  Reply get(const std::string& address, ByteRange range) override {
    curl_multi_remove_handle(multi_.get(), curl_.get());
    unread_.clear();
    result_.reset();
    const std::string span = fmt::format("{}-{}", range.begin, range.end - 1);
    curl_easy_setopt(curl_.get(), CURLOPT_URL, escaped(address).c_str());
    curl_easy_setopt(curl_.get(), CURLOPT_RANGE, range == ByteRange() ? nullptr : span.c_str());
    curl_multi_add_handle(multi_.get(), curl_.get());
    wait();
    // A server may answer with the whole.
    const int64_t skip = info<long>(CURLINFO_RESPONSE_CODE) == 206 ? 0 : range.begin;
    const auto size = info<curl_off_t>(CURLINFO_CONTENT_LENGTH_DOWNLOAD_T);
    return {
        info<const char*>(CURLINFO_EFFECTIVE_URL), size < 0 ? std::nullopt : std::optional<int64_t>(size),
        open_pipe(name, [this, skip = static_cast<size_t>(skip),
                         left = static_cast<size_t>(range.end - range.begin)](std::span<char> into) mutable {
          while (skip > 0 && wait()) skip -= drop(skip);
          const size_t count =
              left > 0 && wait() ? drop(unread_.copy(into.data(), std::min(into.size(), left))) : 0;
          left -= count;
          return count;
        })};
  }

  [[nodiscard]] std::string decrypted(std::string_view bytes, std::string_view key,
                                      std::string_view iv) const override {
    constexpr size_t kBlockBytes = 16;
    const auto raw = [](std::string_view text) {
      return reinterpret_cast<const unsigned char*>(text.data());
    };
    const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> cipher(EVP_CIPHER_CTX_new());
    std::string plain(bytes.size() + kBlockBytes, '\0');
    auto* const out = reinterpret_cast<unsigned char*>(plain.data());
    int most = 0;
    int rest = 0;
    if (key.size() < kBlockBytes || iv.size() != kBlockBytes ||
        EVP_DecryptInit(cipher.get(), EVP_aes_128_cbc(), raw(key), raw(iv)) != 1 ||
        EVP_DecryptUpdate(cipher.get(), out, &most, raw(bytes), static_cast<int>(bytes.size())) != 1 ||
        EVP_DecryptFinal(cipher.get(), out + most, &rest) != 1)
      fail(Error::Kind::input, "{}: its key does not fit its sound", name);
    plain.resize(static_cast<size_t>(most) + static_cast<size_t>(rest));
    return plain;
  }

 private:
  static size_t keep(char* bytes, size_t /*size*/, size_t count, void* user) {
    auto& unread = *static_cast<std::string*>(user);
    return unread.size() > kMostUnreadBytes ? 0 : (unread.append(bytes, count), count);
  }

  template <class Value>
  [[nodiscard]] Value info(CURLINFO what) const {
    Value value{};
    curl_easy_getinfo(curl_.get(), what, &value);
    return value;
  }

  size_t drop(size_t count) {
    const size_t before = unread_.size();
    return before - unread_.erase(0, count).size();
  }

  /// For some bytes of the reply. False at its end.
  bool wait() {
    constexpr int kSliceMilliseconds = 100;
    for (const Stopwatch waited; unread_.empty() && !result_;) {
      check_stop(stop_);
      int count = 0;
      curl_multi_perform(multi_.get(), &count);
      if (const CURLMsg* const done = curl_multi_info_read(multi_.get(), &count)) result_ = done->data.result;
      if (!unread_.empty() || result_) break;
      if (waited.seconds() > kPatienceSeconds) result_ = CURLE_OPERATION_TIMEDOUT;
      curl_multi_poll(multi_.get(), nullptr, 0, kSliceMilliseconds, nullptr);
    }
    if (unread_.empty() && result_ != CURLE_OK) fail(Error::Kind::input, "{}: {}", name, failure());
    return !unread_.empty();
  }

  [[nodiscard]] std::string failure() const {
    switch (const CURLcode result = result_.value_or(CURLE_OK); result) {
      case CURLE_HTTP_RETURNED_ERROR:
        return fmt::format("the server answered with status {}", info<long>(CURLINFO_RESPONSE_CODE));
      case CURLE_COULDNT_CONNECT:
        return cause(static_cast<int>(info<long>(CURLINFO_OS_ERRNO)));
      case CURLE_PEER_FAILED_VERIFICATION:
        return "its certificate is not trusted";
      case CURLE_PARTIAL_FILE:
      case CURLE_RECV_ERROR:
        return "the connection was lost";
      default:
        return curl_easy_strerror(result);
    }
  }

  std::stop_token stop_;
  Owned<curl_slist, curl_slist_free_all> shoutcast_{curl_slist_append(nullptr, "ICY 200")};
  Owned<CURLM, curl_multi_cleanup> multi_{curl_multi_init()};
  Owned<CURL, curl_easy_cleanup> curl_{curl_easy_init()};
  std::string unread_;
  std::optional<CURLcode> result_;  ///< of the request, once it has ended
};

}  // namespace

extern "C" EARMARK_API Web* earmark_open_web(const std::string& name, const std::stop_token& stop) {
  static_assert(std::is_same_v<decltype(earmark_open_web), OpenWeb>);
  [[maybe_unused]] static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  return new Curl(name, stop);
}

}  // namespace earmark
