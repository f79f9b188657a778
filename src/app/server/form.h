#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace earmark {

struct FormPart {
  std::string file_name;
  std::string_view bytes;
};

/// The first file of a multipart/form-data body, or else its first part. Nothing if the body is malformed.
std::optional<FormPart> first_file_in(std::string_view body, std::string_view content_type);

}  // namespace earmark
