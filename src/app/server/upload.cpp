#include "app/server/upload.h"

#include <sys/mman.h>

#include "app/server/form.h"
#include "app/server/inflate.h"
#include "app/server/refusal.h"
#include "core/base/fail.h"
#include "library/support/text.h"

namespace earmark {

Upload::Upload(const Request& request, int most_mib) {
  constexpr int64_t kFormBytes = 4096;
  const std::string type = request.header("content-type");
  const bool is_form = ascii_lower(type).starts_with("multipart/form-data");
  const auto check_size = [&](int64_t size) {
    if (size > (int64_t{most_mib} << 20U) + (is_form ? kFormBytes : 0))
      throw Refusal(413, fmt::format("the upload is larger than the limit of {} MiB", most_mib));
  };
  check_size(number_in<int64_t>(request.header("content-length")).value_or(0));
  Spool spool(name_);
  int64_t sent = 0;
  Request counted = request;
  counted.read_body = [&](const ByteSink& sink) {
    request.read_body([&](std::string_view bytes) {
      check_size(sent += std::ssize(bytes));
      sink(bytes);
    });
  };
  read_inflated(counted, [&](std::string_view bytes) {
    check_size(spool.size() + std::ssize(bytes));
    spool.append(bytes);
  });
  if (const auto size = static_cast<size_t>(spool.size()); size > 0) {
    void* const start = mmap(nullptr, size, PROT_READ, MAP_SHARED, spool.descriptor(), 0);
    if (start == MAP_FAILED) fail(Error::Kind::system, "cannot read the upload back: {}", cause(errno));
    mapping_.reset(start, [size](void* pages) { munmap(pages, size); });
    bytes_ = {static_cast<const char*>(start), size};
  }
  if (is_form && !bytes_.empty()) {
    const std::optional<FormPart> part = first_file_in(bytes_, type);
    if (!part) throw Refusal(400, "the upload is a malformed form");
    if (!part->file_name.empty()) name_ = part->file_name;
    bytes_ = part->bytes;
  }
  if (bytes_.empty()) throw Refusal(400, "no sound was sent; post it as the body, or as a file in a form");
}

Audio Upload::audio(double most_seconds) const {
  Audio sound = Audio::bytes(bytes_, name_);
  sound.most_seconds = most_seconds;
  return sound;
}

}  // namespace earmark
