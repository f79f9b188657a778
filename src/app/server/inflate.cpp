#include "app/server/inflate.h"

#include <brotli/decode.h>
#define ZLIB_CONST
#include <zlib.h>

#include <vector>

#include "app/server/refusal.h"
#include "core/base/owned.h"
#include "library/support/text.h"

namespace earmark {
namespace {

constexpr size_t kInflatedBytes = 1 << 16;

// Each of these returns whether the body was whole.

bool read_gzip(const Request& request, const ByteSink& sink) {
  constexpr int kGzipOrZlib = 32 + MAX_WBITS;
  z_stream stream{};
  int status = inflateInit2(&stream, kGzipOrZlib);
  const Owned<z_stream, inflateEnd> owner(&stream);
  std::vector<Bytef> block(kInflatedBytes);
  request.read_body([&](std::string_view bytes) {
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = static_cast<uInt>(bytes.size());
    for (stream.avail_out = 0; stream.avail_out == 0 && (status == Z_OK || status == Z_BUF_ERROR);) {
      stream.next_out = block.data();
      stream.avail_out = kInflatedBytes;
      status = inflate(&stream, Z_NO_FLUSH);
      sink({reinterpret_cast<const char*>(block.data()), kInflatedBytes - stream.avail_out});
    }
  });
  return status == Z_STREAM_END;
}

bool read_brotli(const Request& request, const ByteSink& sink) {
  const Owned<BrotliDecoderState, BrotliDecoderDestroyInstance> state(
      BrotliDecoderCreateInstance(nullptr, nullptr, nullptr));
  BrotliDecoderResult status = BROTLI_DECODER_RESULT_NEEDS_MORE_INPUT;
  std::vector<uint8_t> block(kInflatedBytes);
  request.read_body([&](std::string_view bytes) {
    const auto* in = reinterpret_cast<const uint8_t*>(bytes.data());
    size_t unread = bytes.size();
    for (bool more = status == BROTLI_DECODER_RESULT_NEEDS_MORE_INPUT; more;
         more = status == BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT) {
      uint8_t* out = block.data();
      size_t room = block.size();
      status = BrotliDecoderDecompressStream(state.get(), &unread, &in, &room, &out, nullptr);
      sink({reinterpret_cast<const char*>(block.data()), block.size() - room});
    }
  });
  return status == BROTLI_DECODER_RESULT_SUCCESS;
}

}  // namespace

void read_inflated(const Request& request, const ByteSink& sink) {
  const std::string encoding = ascii_lower(request.header("content-encoding"));
  const bool gzip = encoding == "gzip" || encoding == "deflate";
  if (!gzip && encoding != "br") return request.read_body(sink);
  if (!(gzip ? read_gzip(request, sink) : read_brotli(request, sink)))
    throw Refusal(400, "the upload is malformed: it is not whole " + encoding);
}

}  // namespace earmark
