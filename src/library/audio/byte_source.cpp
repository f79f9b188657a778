#include "library/audio/byte_source.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "core/base/fail.h"
#include "core/base/owned.h"
#include "library/support/own_files.h"
#include "library/support/stop.h"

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

class Memory final : public ByteSource {
 public:
  Memory(std::string_view bytes, std::string name) : ByteSource(std::move(name)), bytes_(bytes) {}

  size_t read(int64_t offset, std::span<char> into) override {
    if (offset < 0 || offset >= std::ssize(bytes_)) return 0;
    return bytes_.copy(into.data(), into.size(), static_cast<size_t>(offset));
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return std::ssize(bytes_); }

 private:
  std::string_view bytes_;
};

class Slice final : public ByteSource {
 public:
  Slice(ByteSource& whole, int64_t begin, int64_t end)
      : ByteSource(whole.name()), whole_(whole), begin_(begin), size_(end - begin) {}

  size_t read(int64_t offset, std::span<char> into) override {
    if (offset < 0 || offset >= size_) return 0;
    return whole_.read(begin_ + offset,
                       into.first(std::min(into.size(), static_cast<size_t>(size_ - offset))));
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return size_; }

 private:
  ByteSource& whole_;
  int64_t begin_;
  int64_t size_;
};

/// Keeps the head of the stream, so that one decoder after another can look at it.
class Pipe final : public ByteSource {
 public:
  Pipe(std::string name, std::function<size_t(std::span<char>)> next)
      : ByteSource(std::move(name)), next_(std::move(next)) {}

  size_t read(int64_t offset, std::span<char> into) override {
    if (offset < std::ssize(head_)) return head_.copy(into.data(), into.size(), static_cast<size_t>(offset));
    if (committed_) std::string().swap(head_);
    if (offset < position_) fail(Error::Kind::input, "{}: this format cannot be read from a pipe", name());
    while (position_ < offset) {
      if (take(into.first(std::min(into.size(), static_cast<size_t>(offset - position_)))) == 0) return 0;
    }
    return take(into);
  }

  [[nodiscard]] std::optional<int64_t> size() const override { return std::nullopt; }
  void commit() override { committed_ = true; }

 private:
  static constexpr int64_t kHeadBytes = 8 << 20;

  size_t take(std::span<char> into) {
    const size_t got = next_(into);
    if (position_ < kHeadBytes && !committed_) head_.append(into.data(), got);
    position_ += static_cast<int64_t>(got);
    return got;
  }

  std::function<size_t(std::span<char>)> next_;
  std::string head_;
  int64_t position_ = 0;
  bool committed_ = false;
};

std::unique_ptr<ByteSource> adopt(FILE* opened, std::string name, const std::stop_token& stop) {
  Stream stream(opened);
  struct stat status {};
  if (!stream || fstat(fileno(opened), &status) != 0) fail(Error::Kind::input, "{}: {}", name, cause(errno));
  if (S_ISDIR(status.st_mode)) fail(Error::Kind::input, "{}: a folder, where a file is needed", name);
  if (!S_ISREG(status.st_mode)) {
    return open_pipe(name,
                     [pipe = std::shared_ptr<FILE>(std::move(stream)), name, stop](std::span<char> into) {
                       constexpr int kSliceMilliseconds = 100;
                       pollfd wanted{fileno(pipe.get()), POLLIN, 0};
                       while (poll(&wanted, 1, kSliceMilliseconds) <= 0) check_stop(stop);
                       return checked_read(name, [&] { return ::read(wanted.fd, into.data(), into.size()); });
                     });
  }
  if (status.st_size > kMostFileBytes) {
    fail(Error::Kind::limit, "{}: larger than the limit of {} GiB", name, kMostFileBytes >> 30U);
  }
  return std::make_unique<File>(std::move(stream), status.st_size, std::move(name));
}

}  // namespace

std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, const std::stop_token& stop) {
  refuse_own_file(path);
  return adopt(std::fopen(path.c_str(), "rbe"), path.string(), stop);
}

std::unique_ptr<ByteSource> open_descriptor(int descriptor, std::string name, const std::stop_token& stop) {
  if (isatty(descriptor) != 0) fail(Error::Kind::input, "{}: a terminal; pipe a recording into it", name);
  refuse_own_file(name, descriptor);
  return adopt(fdopen(fcntl(descriptor, F_DUPFD_CLOEXEC, 0), "rb"), std::move(name), stop);
}

std::unique_ptr<ByteSource> open_bytes(std::string_view bytes, std::string name) {
  return std::make_unique<Memory>(bytes, std::move(name));
}

std::unique_ptr<ByteSource> open_pipe(std::string name, std::function<size_t(std::span<char>)> take) {
  return std::make_unique<Pipe>(std::move(name), std::move(take));
}

std::unique_ptr<ByteSource> open_slice(ByteSource& whole, int64_t begin, int64_t end) {
  return std::make_unique<Slice>(whole, begin, std::min(end, whole.size().value()));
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

int Spool::descriptor() {
  if (std::fflush(file_.get()) != 0) refuse();
  return fileno(file_.get());
}

std::unique_ptr<ByteSource> Spool::finish() {
  descriptor();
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
