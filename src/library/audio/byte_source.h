#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>

namespace earmark {

constexpr int64_t kMostFileBytes = int64_t{128} << 30U;
/// Some formats must be whole before they can be read, so a pipe of them goes to a temporary file.
constexpr int64_t kMostSpooledBytes = int64_t{8} << 30U;

/// The bytes of one file, pipe or upload. Decoders see nothing else.
class ByteSource {
 public:
  explicit ByteSource(std::string name) : name_(std::move(name)) {}
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// Reads from `offset` and returns the count, 0 at the end. A pipe may give less than there is room
  /// for, and can go back only within its first megabytes.
  virtual size_t read(int64_t offset, std::span<char> into) = 0;
  /// Nothing for a pipe.
  [[nodiscard]] virtual std::optional<int64_t> size() const = 0;

  /// Says that no decoder will start over, so that a pipe need keep nothing.
  virtual void commit() {}

  /// `count` bytes from `offset`, or all that there are.
  std::string bytes(int64_t offset, size_t count) {
    std::string result(count, '\0');
    size_t have = 0;
    while (have < count) {
      const size_t got = read(offset + static_cast<int64_t>(have), std::span(result).subspan(have));
      if (got == 0) break;
      have += got;
    }
    result.resize(have);
    return result;
  }

  /// What messages call it.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
};

/// It refuses the files of a library that is in use. `stop` ends the wait for a pipe's next bytes.
std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, const std::stop_token& stop = {});
/// The descriptor is left open.
std::unique_ptr<ByteSource> open_descriptor(int descriptor, std::string name,
                                            const std::stop_token& stop = {});
/// The bytes outlive the source.
std::unique_ptr<ByteSource> open_bytes(std::string_view bytes, std::string name);
/// `take` gives the next bytes and returns their count, 0 at the end.
std::unique_ptr<ByteSource> open_pipe(std::string name, std::function<size_t(std::span<char>)> take);
/// A part of `whole`, which can seek and outlives it.
std::unique_ptr<ByteSource> open_slice(ByteSource& whole, int64_t begin, int64_t end);

/// Gathers bytes in a temporary file that has no name.
class Spool {
 public:
  /// `name` is what messages call the bytes.
  explicit Spool(std::string name);

  void append(std::string_view bytes);
  [[nodiscard]] int64_t size() const { return size_; }
  /// Of the file, with all that was appended.
  int descriptor();
  /// Ends the writing.
  std::unique_ptr<ByteSource> finish();

 private:
  [[noreturn]] void refuse() const;

  std::string name_;
  std::unique_ptr<FILE, void (*)(FILE*)> file_;
  int64_t size_ = 0;
};

/// All of a pipe, in a form that can seek.
std::unique_ptr<ByteSource> spool(ByteSource& pipe);

}  // namespace earmark
