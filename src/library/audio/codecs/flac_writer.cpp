#include "library/audio/flac_writer.h"

#include <sndfile.h>

#include "core/base/fail.h"

namespace earmark {

extern "C" EARMARK_API WriteFlac earmark_write_flac;
void earmark_write_flac(const std::string& path, int rate,
                        const std::function<std::span<const float>()>& more) {
  SF_INFO info{0, rate, 1, SF_FORMAT_FLAC | SF_FORMAT_PCM_16, 0, 0};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file(sf_open(path.c_str(), SFM_WRITE, &info), sf_close);
  if (!file) fail(Error::Kind::input, "{}: {}", path, sf_strerror(nullptr));
  sf_command(file.get(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  for (auto samples = more(); !samples.empty(); samples = more()) {
    if (sf_write_float(file.get(), samples.data(), std::ssize(samples)) != std::ssize(samples))
      fail(Error::Kind::input, "{}: {}", path, sf_strerror(file.get()));
  }
  if (const int status = sf_close(file.release()); status != 0)
    fail(Error::Kind::input, "{}: {}", path, sf_error_number(status));
}

}  // namespace earmark
