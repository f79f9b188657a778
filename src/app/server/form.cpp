#include "app/server/form.h"

#include <cstring>

#include "library/support/text.h"

namespace earmark {
namespace {

/// The value of `name` in a header such as: form-data; name="a"; filename="b.wav".
std::string attribute_in(std::string_view header, std::string_view name) {
  for (size_t at = header.find(';'); at < header.size();) {
    const size_t equals = header.find('=', at);
    if (equals == std::string_view::npos) break;
    const bool quoted = header.substr(equals + 1).starts_with('"');
    const size_t begin = equals + (quoted ? 2 : 1);
    const size_t end = std::min(header.find(quoted ? '"' : ';', begin), header.size());
    if (ascii_lower(trimmed(header.substr(at + 1, equals - at - 1))) == name)
      return std::string(trimmed(header.substr(begin, end - begin)));
    at = header.find(';', end);
  }
  return "";
}

/// In linear time, whatever the bytes.
size_t find_bytes(std::string_view all, std::string_view wanted) {
  const void* const found = memmem(all.data(), all.size(), wanted.data(), wanted.size());
  return found == nullptr ? std::string_view::npos
                          : static_cast<size_t>(static_cast<const char*>(found) - all.data());
}

}  // namespace

std::optional<FormPart> first_file_in(std::string_view body, std::string_view content_type) {
  constexpr size_t kMostHeadBytes = 8192;
  const std::string boundary = attribute_in(content_type, "boundary");
  const std::string fence = "\r\n--" + boundary;
  size_t at = body.empty() || boundary.empty() ? std::string_view::npos : find_bytes(body, fence.substr(2));
  if (at == std::string_view::npos) return std::nullopt;
  std::optional<FormPart> first;
  for (body.remove_prefix(at + fence.size() - 2); !body.starts_with("--");
       body.remove_prefix(at + fence.size())) {
    const size_t head_end = body.substr(0, kMostHeadBytes).find("\r\n\r\n");
    at = find_bytes(body, fence);
    if (head_end == std::string_view::npos || at == std::string_view::npos || at < head_end + 4)
      return std::nullopt;
    FormPart part{"", body.substr(head_end + 4, at - head_end - 4)};
    for (std::string_view head = body.substr(0, head_end); !head.empty();) {
      const std::string_view line = take_line(head);
      if (ascii_lower(line).starts_with("content-disposition:"))
        part.file_name = attribute_in(line, "filename");
    }
    if (!part.file_name.empty()) return part;
    if (!first) first = part;
  }
  return first.value_or(FormPart());
}

}  // namespace earmark
