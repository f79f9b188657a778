#include "library/audio/ffmpeg/parts.h"

extern "C" {
#include <libavutil/opt.h>
}

#include "core/base/fail.h"
#include "library/support/address.h"
#include "library/support/stop.h"

namespace earmark {
namespace {

constexpr const char* kPatienceMicroseconds = "20000000";

struct Download {
  explicit Download(std::stop_token its_stop) : stop(std::move(its_stop)) {}
  Download(const Download&) = delete;
  Download& operator=(const Download&) = delete;
  ~Download() {
    const Quiet quiet;
    avio_closep(&io);
  }

  std::stop_token stop;
  AVIOContext* io = nullptr;
};

}  // namespace

AVIOInterruptCB interrupt_on(const std::stop_token& stop) {
  return {[](void* token) { return static_cast<const std::stop_token*>(token)->stop_requested() ? 1 : 0; },
          const_cast<std::stop_token*>(&stop)};
}

int open_on_the_web(AVIOContext** io, const char* address, const AVIOInterruptCB& interrupt,
                    AVDictionary** options) {
  constexpr std::string_view kEncrypted = "crypto+";  // how the HLS demuxer asks for an encrypted segment
  const std::string_view whole = address;
  if (!is_web_address(whole.substr(whole.starts_with(kEncrypted) ? kEncrypted.size() : 0)))
    return AVERROR(EPERM);
  av_dict_set(options, "protocol_whitelist", "http,https,httpproxy,tcp,tls,crypto", 0);
  av_dict_set(options, "rw_timeout", kPatienceMicroseconds, 0);
  av_dict_set(options, "user_agent", "earmark", 0);
  av_dict_set(options, "icy", "0", 0);
  av_dict_set(options, "tls_verify", "1", 0);
  av_dict_set(options, "ca_file", std::getenv("SSL_CERT_FILE"), 0);
  return avio_open2(io, address, AVIO_FLAG_READ, &interrupt, options);
}

std::unique_ptr<ByteSource> fetch_from_the_web(std::string& address, const std::string& name,
                                               const std::stop_token& stop) {
  const auto download = std::make_shared<Download>(stop);
  AVDictionary* options = nullptr;
  const int status = open_on_the_web(&download->io, address.c_str(), interrupt_on(download->stop), &options);
  av_dict_free(&options);
  check_stop(stop);
  if (status < 0) {
    const bool maybe_tls = status == AVERROR(EIO) && ascii_lower(address).starts_with("https");
    fail(Error::Kind::input, "{}: {}", name,
         status == AVERROR(EIO) ? fmt::format("no such host, or it hung up{}",
                                              maybe_tls ? ", or its certificate is not trusted" : "")
                                : words_for(status));
  }
  if (uint8_t* location = nullptr;
      av_opt_get(download->io, "location", AV_OPT_SEARCH_CHILDREN, &location) >= 0) {
    address = reinterpret_cast<const char*>(location);
    av_free(location);
  }
  return open_pipe(name, [download, name](std::span<char> into) -> size_t {
    const Quiet quiet;
    const int got = avio_read_partial(download->io, reinterpret_cast<uint8_t*>(into.data()),
                                      static_cast<int>(into.size()));
    check_stop(download->stop);
    if (got < 0 && got != AVERROR_EOF) {
      fail(Error::Kind::input, "{}: {}", name,
           got == AVERROR(EIO) ? "the connection was lost" : words_for(got));
    }
    return static_cast<size_t>(std::max(got, 0));
  });
}

}  // namespace earmark
