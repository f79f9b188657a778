#include <uchardet.h>

#include "core/base/owned.h"
#include "earmark/error.h"
#include "library/support/encoding.h"

extern "C" EARMARK_API void earmark_detect_charset(std::string_view bytes, std::string& name) {
  static_assert(std::is_same_v<decltype(earmark_detect_charset), earmark::DetectCharset>);
  const earmark::Owned<uchardet, uchardet_delete> detector(uchardet_new());
  uchardet_handle_data(detector.get(), bytes.data(), bytes.size());
  uchardet_data_end(detector.get());
  name = uchardet_get_charset(detector.get());
}
