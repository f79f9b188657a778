#pragma once

#include <algorithm>
#include <cstdio>
#include <exception>
#include <utility>

#include "library/audio/byte_source.h"

namespace earmark {

/// A read position in a source, shaped for the callbacks of C libraries. No exception may
/// pass through those, so a failed read counts as the end, and `rethrow` raises it afterwards.
class ByteCursor {
 public:
  explicit ByteCursor(ByteSource& source) : source_(source), length_(source.size().value_or(INT64_MAX)) {}

  int64_t read(void* into, int64_t count) noexcept {
    const auto wanted =
        static_cast<size_t>(std::clamp<int64_t>(length_ - position_, 0, std::max<int64_t>(count, 0)));
    if (wanted == 0 || error_) return 0;
    try {
      const auto got = static_cast<int64_t>(source_.read(position_, {static_cast<char*>(into), wanted}));
      position_ += got;
      return got;
    } catch (...) {
      error_ = std::current_exception();
      return 0;
    }
  }

  /// As lseek.
  int64_t seek(int64_t offset, int whence) noexcept {
    int64_t target = whence == SEEK_END ? length_ : 0;
    if (whence == SEEK_CUR) target = position_;
    if (__builtin_add_overflow(target, offset, &target) || target < 0) return -1;
    return position_ = target;
  }

  void rethrow() {
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
  }

  [[nodiscard]] int64_t length() const { return length_; }

 private:
  ByteSource& source_;
  int64_t length_;
  int64_t position_ = 0;
  std::exception_ptr error_;
};

}  // namespace earmark
