// The module that posts to other programs through libcurl.

#include <curl/curl.h>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/http.h"
#include "library/support/stop.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kMostReplyBytes = 256 << 20;

size_t keep_reply(char* bytes, size_t /*size*/, size_t count, void* user) {
  auto& reply = *static_cast<std::string*>(user);
  return reply.size() + count > kMostReplyBytes ? 0 : (reply.append(bytes, count), count);
}

/// Unlike curl_easy_perform, it ends as soon as it is stopped.
CURLcode perform(CURL* curl, const std::stop_token& stop) {
  const Owned<CURLM, curl_multi_cleanup> multi(curl_multi_init());
  const std::stop_callback wake(stop, [&] { curl_multi_wakeup(multi.get()); });
  curl_multi_add_handle(multi.get(), curl);
  int running = 0;
  while (curl_multi_perform(multi.get(), &running) == CURLM_OK && running > 0 && !stop.stop_requested())
    curl_multi_poll(multi.get(), nullptr, 0, 1000, nullptr);
  const CURLMsg* const done = curl_multi_info_read(multi.get(), &running);
  const CURLcode result = done != nullptr ? done->data.result : CURLE_ABORTED_BY_CALLBACK;
  curl_multi_remove_handle(multi.get(), curl);
  return result;
}

}  // namespace

extern "C" EARMARK_API void earmark_http_post(const HttpCall& call, const std::stop_token& stop,
                                              HttpReply& reply) {
  static_assert(std::is_same_v<decltype(earmark_http_post), HttpPost>);
  [[maybe_unused]] static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  Owned<curl_slist, curl_slist_free_all> headers(curl_slist_append(nullptr, "Expect:"));
  for (const std::string& header : call.headers) curl_slist_append(headers.get(), header.c_str());
  const Owned<CURL, curl_easy_cleanup> owner(curl_easy_init());
  CURL* const curl = owner.get();
  curl_easy_setopt(curl, CURLOPT_URL, call.url.c_str());
  curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
  if (call.direct) curl_easy_setopt(curl, CURLOPT_NOPROXY, "*");
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, static_cast<long>(1000 * call.most_seconds_to_connect));
  curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, static_cast<long>(1000 * call.most_seconds));
  curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(call.body.size()));
  curl_easy_setopt(curl, CURLOPT_POSTFIELDS, call.body.data());
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_reply);
  curl_easy_setopt(curl, CURLOPT_WRITEDATA, &reply.body);
  if (!call.key_digest.empty()) {  // a pin is checked even where nothing else is
    curl_easy_setopt(curl, CURLOPT_PINNEDPUBLICKEY, ("sha256//" + call.key_digest).c_str());
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYPEER, 0L);
    curl_easy_setopt(curl, CURLOPT_SSL_VERIFYHOST, 0L);
    curl_easy_setopt(curl, CURLOPT_CAINFO, nullptr);
    curl_easy_setopt(curl, CURLOPT_CAPATH, nullptr);
  }
  const CURLcode result = perform(curl, stop);
  check_stop(stop);
  if (result != CURLE_OK) fail(Error::Kind::unavailable, "{}", curl_easy_strerror(result));
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply.status);
  curl_off_t seconds = 0;
  curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &seconds);
  reply.retry_seconds = static_cast<double>(seconds);
  constexpr long kTooManyRequests = 429;
  curl_header* reset = nullptr;
  if (reply.status == kTooManyRequests &&
      curl_easy_header(curl, "X-RateLimit-Reset-In", 0, CURLH_HEADER, -1, &reset) == CURLHE_OK)
    reply.retry_seconds = std::max(reply.retry_seconds, number_in<double>(reset->value).value_or(0));
}

}  // namespace earmark
