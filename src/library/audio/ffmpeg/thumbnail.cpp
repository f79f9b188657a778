#include "library/audio/thumbnail.h"

extern "C" {
#include <libswscale/swscale.h>
}

#include "earmark/error.h"
#include "library/audio/ffmpeg/parts.h"

namespace earmark {
namespace {

using Picture = Owned<AVFrame, free_frame>;

/// Null unless it is of that codec.
Picture decoded_picture(std::string_view bytes, AVCodecID id) {
  constexpr int64_t kMostPixels = 64'000'000;
  const Owned<AVCodecContext, free_codec> codec(avcodec_alloc_context3(avcodec_find_decoder(id)));
  const Owned<AVPacket, free_packet> packet(av_packet_alloc());
  Picture picture(av_frame_alloc());
  if (!codec || !packet || !picture || av_new_packet(packet.get(), static_cast<int>(bytes.size())) < 0)
    return nullptr;
  std::ranges::copy(bytes, packet->data);
  codec->max_pixels = kMostPixels;
  const bool decoded = avcodec_open2(codec.get(), nullptr, nullptr) == 0 &&
                       avcodec_send_packet(codec.get(), packet.get()) == 0 &&
                       avcodec_receive_frame(codec.get(), picture.get()) == 0;
  return decoded ? std::move(picture) : nullptr;
}

Picture shrunk(const AVFrame& whole, int side) {
  Picture small(av_frame_alloc());
  if (!small) return nullptr;
  const double scale = std::min(1.0, static_cast<double>(side) / std::max(whole.width, whole.height));
  small->width = std::max(1, static_cast<int>(std::lround(scale * whole.width)));
  small->height = std::max(1, static_cast<int>(std::lround(scale * whole.height)));
  small->format = AV_PIX_FMT_YUVJ420P;
  const Owned<SwsContext, sws_freeContext> scaler(
      sws_getContext(whole.width, whole.height, static_cast<AVPixelFormat>(whole.format), small->width,
                     small->height, AV_PIX_FMT_YUVJ420P, SWS_AREA, nullptr, nullptr, nullptr));
  return scaler && sws_scale_frame(scaler.get(), small.get(), &whole) >= 0 ? std::move(small) : nullptr;
}

void encode_jpeg(AVFrame& picture, std::string& jpeg) {
  constexpr int kCoarseness = 4;  // from 2 to 31
  const Owned<AVCodecContext, free_codec> codec(
      avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_MJPEG)));
  const Owned<AVPacket, free_packet> packet(av_packet_alloc());
  if (!codec || !packet) return;
  codec->width = picture.width;
  codec->height = picture.height;
  codec->pix_fmt = AV_PIX_FMT_YUVJ420P;
  codec->time_base = {1, 1};
  codec->flags |= AV_CODEC_FLAG_QSCALE | AV_CODEC_FLAG_BITEXACT;
  picture.quality = kCoarseness * FF_QP2LAMBDA;
  if (avcodec_open2(codec.get(), nullptr, nullptr) == 0 && avcodec_send_frame(codec.get(), &picture) == 0 &&
      avcodec_receive_packet(codec.get(), packet.get()) == 0)
    jpeg.assign(packet->data, packet->data + packet->size);
}

}  // namespace

extern "C" EARMARK_API MakeThumbnail earmark_make_thumbnail;
void earmark_make_thumbnail(std::string_view picture, int side, std::string& jpeg) {
  const Quiet quiet;
  // JPEG's decoder is last, as it looks for its start anywhere in the bytes.
  for (const AVCodecID id : {AV_CODEC_ID_PNG, AV_CODEC_ID_WEBP, AV_CODEC_ID_GIF, AV_CODEC_ID_MJPEG}) {
    const Picture whole = decoded_picture(picture, id);
    if (const Picture small = whole ? shrunk(*whole, side) : nullptr) return encode_jpeg(*small, jpeg);
  }
}

}  // namespace earmark
