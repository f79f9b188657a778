#include "audio/byte_source.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "support/fail.h"
#include "support/owned.h"

namespace earmark {
namespace {

void close_stream(FILE* stream) { std::fclose(stream); }
using Stream = Owned<FILE, close_stream>;

template <class Call>
size_t checked_read(const std::string& name, Call call) {
  for (;;) {
    const ssize_t got = call();
    if (got >= 0) return static_cast<size_t>(got);
    if (errno != EINTR) fail(Error::Kind::input, "{}: {}", name, cause(errno));
  }
}

class File final : public ByteSource {
 public:
  File(Stream stream, int64_t size, std::string name)
      : ByteSource(std::move(name)), stream_(std::move(stream)), size_(size) {}

  size_t read(int64_t offset, std::span<char> into) override {
    if (offset < 0 || offset >= size_) return 0;
    if (into.size() >= kBufferBytes) return read_directly(offset, into);
    if (offset < buffer_start_ || offset + std::ssize(into) > buffer_start_ + std::ssize(buffer_)) {
      buffer_.resize(kBufferBytes);
      buffer_.resize(read_directly(offset, buffer_));
      buffer_start_ = offset;
    }
    return buffer_.copy(into.data(), into.size(), static_cast<size_t>(offset - buffer_start_));
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return size_; }

 private:
  static constexpr size_t kBufferBytes = 32768;  // decoders ask for a few bytes at a time

  size_t read_directly(int64_t offset, std::span<char> into) {
    return checked_read(name(),
                        [&] { return pread(fileno(stream_.get()), into.data(), into.size(), offset); });
  }

  Stream stream_;
  int64_t size_;
  std::string buffer_;
  int64_t buffer_start_ = 0;
};

/// Keeps the head of the stream, so that one decoder after another can look at it.
class Pipe final : public ByteSource {
 public:
  Pipe(Stream stream, std::string name) : ByteSource(std::move(name)), stream_(std::move(stream)) {}

  size_t read(int64_t offset, std::span<char> into) override {
    if (offset < std::ssize(head_)) return head_.copy(into.data(), into.size(), static_cast<size_t>(offset));
    if (offset < position_) fail(Error::Kind::input, "{}: this format cannot be read from a pipe", name());
    while (position_ < offset) {
      if (take(into.first(std::min(into.size(), static_cast<size_t>(offset - position_)))) == 0) return 0;
    }
    return take(into);
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return std::nullopt; }

 private:
  static constexpr int64_t kHeadBytes = 8 << 20;

  size_t take(std::span<char> into) {
    const size_t got =
        checked_read(name(), [&] { return ::read(fileno(stream_.get()), into.data(), into.size()); });
    if (position_ < kHeadBytes) head_.append(into.data(), got);
    position_ += static_cast<int64_t>(got);
    return got;
  }

  Stream stream_;
  std::string head_;
  int64_t position_ = 0;
};

std::unique_ptr<ByteSource> adopt(FILE* opened, std::string name) {
  Stream stream(opened);
  struct stat status {};
  if (!stream || fstat(fileno(opened), &status) != 0) fail(Error::Kind::input, "{}: {}", name, cause(errno));
  if (S_ISDIR(status.st_mode)) fail(Error::Kind::input, "{}: a folder, where a file is needed", name);
  if (!S_ISREG(status.st_mode)) return std::make_unique<Pipe>(std::move(stream), std::move(name));
  if (status.st_size > kMostFileBytes) {
    fail(Error::Kind::limit, "{}: larger than the limit of {} GiB", name, kMostFileBytes >> 30U);
  }
  return std::make_unique<File>(std::move(stream), status.st_size, std::move(name));
}

}  // namespace

std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path) {
  return adopt(std::fopen(path.c_str(), "rbe"), path.string());
}

std::unique_ptr<ByteSource> open_standard_input() {
  if (isatty(STDIN_FILENO) != 0)
    fail(Error::Kind::input, "standard input: a terminal; pipe a recording into it");
  return adopt(fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "rb"), "standard input");
}

Spool::Spool(std::string name) : name_(std::move(name)), file_(nullptr, close_stream) {
  const char* const folder = std::getenv("TMPDIR");
  std::string path = fmt::format("{}/earmark-XXXXXX", folder != nullptr && *folder != '\0' ? folder : "/tmp");
  const int descriptor = mkostemp(path.data(), O_CLOEXEC);
  if (descriptor < 0) refuse();
  unlink(path.c_str());
  file_.reset(fdopen(descriptor, "w+b"));
  if (!file_) refuse();
}

void Spool::append(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) refuse();
  size_ += std::ssize(bytes);
}

std::unique_ptr<ByteSource> Spool::finish() {
  if (std::fflush(file_.get()) != 0) refuse();
  return std::make_unique<File>(Stream(file_.release()), size_, name_);
}

void Spool::refuse() const {
  fail(Error::Kind::system, "{}: cannot keep a temporary copy: {}", name_, cause(errno));
}

std::unique_ptr<ByteSource> spool(ByteSource& pipe) {
  Spool copy(pipe.name());
  for (std::string block; !(block = pipe.bytes(copy.size(), 1U << 16U)).empty(); copy.append(block)) {
    if (copy.size() > kMostSpooledBytes) {
      fail(Error::Kind::limit, "{}: this format is limited to {} GiB on a pipe; give the file's name",
           pipe.name(), kMostSpooledBytes >> 30U);
    }
  }
  return copy.finish();
}

}  // namespace earmark
