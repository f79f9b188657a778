#include "library/audio/station.h"

#include "core/base/fail.h"
#include "library/audio/hls.h"
#include "library/support/address.h"
#include "library/support/module.h"

namespace earmark {
namespace {

/// Of one address and those that its lists name.
constexpr int kMostAddressesTried = 12;
/// HLS marks its splices and holes, so a longer jump in its time stamps is a splice that it failed to mark.
constexpr double kLongestHlsGapSeconds = 30;

struct Tuner {
  std::unique_ptr<Decoder> open(const std::string& address, DecodeOptions options) {
    ++tried;
    Web::Reply reply = web->get(address, {});
    const std::string head = reply.body->bytes(0, kPlaylistHeadBytes);
    if (!starts_as_text(head)) return open_decoder(heard_once(std::move(reply), head), options);
    const std::string text = whole_body(*reply.body);
    if (std::optional<MediaPlaylist> playlist = media_playlist(text, reply.address)) {
      options.longest_gap_seconds = std::min(options.longest_gap_seconds, kLongestHlsGapSeconds);
      auto decoder = open_chain(
          links_of_hls(web, reply.address, std::move(*playlist), heard, tried, options.stop), options);
      decoder->header.in_segments = true;
      decoder->header.seconds.reset();
      return decoder;
    }
    return open_first(mirrors_in(text, reply.address, options.track), options);
  }

  std::unique_ptr<Decoder> open_first(const Mirrors& mirrors, DecodeOptions options) {
    if (mirrors.track > mirrors.tracks)
      fail(Error::Kind::input, "{}: no audio track {}; it has {}", web->name, mirrors.track, mirrors.tracks);
    if (mirrors.tracks > 0) options.track = 0;
    Outcome<std::unique_ptr<Decoder>> opened{{}, web->name + ": neither sound nor a list of web addresses"};
    for (size_t i = 0; i < mirrors.addresses.size() && tried < kMostAddressesTried && !opened.value; ++i)
      opened = or_bad_input([&] { return open(mirrors.addresses[i], options); });
    if (!opened.value) throw Error(Error::Kind::input, opened.error);
    if (Header& header = (*opened.value)->header; mirrors.tracks > 0)
      std::tie(header.track, header.tracks) = std::pair(mirrors.track, mirrors.tracks);
    return std::move(*opened.value);
  }

  /// A reply that states its size is a file, which is the same at each connection.
  std::unique_ptr<ByteSource> heard_once(Web::Reply reply, const std::string& head) {
    const auto digest = reply.size
                            ? std::optional(std::hash<std::string>()(head + std::to_string(*reply.size)))
                            : std::nullopt;
    if (digest && digest == heard.file)
      fail(Error::Kind::input, "{}: it gives the same file again", web->name);
    reply.body->commit();
    return open_pipe(web->name,
                     [alive = web, body = std::shared_ptr(std::move(reply.body)), &file = heard.file, digest,
                      offset = int64_t{0}](std::span<char> into) mutable {
                       const size_t count = body->read(offset, into);
                       offset += static_cast<int64_t>(count);
                       if (count == 0) file = digest;
                       return count;
                     });
  }

  std::shared_ptr<Web> web;
  Bookmark& heard;
  int tried = 0;
};

}  // namespace

std::unique_ptr<Decoder> open_address(const std::string& address, const std::string& name,
                                      const DecodeOptions& options, Bookmark& heard) {
  if (!is_web_address(address)) fail(Error::Kind::input, "{}: not an http:// or https:// address", name);
  const std::shared_ptr<Web> web(module_function<OpenWeb>("web", "earmark_open_web")(name, options.stop));
  return Tuner{web, heard}.open(address, options);
}

}  // namespace earmark
