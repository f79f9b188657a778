#pragma once

#include "app/server/message.h"
#include "earmark/audio.h"

namespace earmark {

/// A request's body, or its form's first file. It lies in a temporary file, so that memory stays flat however
/// many are uploading.
class Upload {
 public:
  /// Throws a Refusal if it is too large, malformed or empty.
  Upload(const Request& request, int most_mib);
  Upload(const Upload&) = delete;
  Upload& operator=(const Upload&) = delete;

  /// Valid while this lives.
  [[nodiscard]] Audio audio(double most_seconds) const;
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  std::shared_ptr<void> mapping_;
  std::string name_ = "upload";
  std::string_view bytes_;
};

}  // namespace earmark
