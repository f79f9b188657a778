#pragma once

// Text in the code pages of before Unicode.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace earmark {

/// `bytes` in an encoding that iconv knows, as UTF-8; nothing if they are not valid in it.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding);

/// Throws unless iconv knows the encoding.
void check_encoding(const std::string& encoding);

/// The encodings in which `bytes` are valid text, as iconv calls them, the likeliest first. There is always
/// one. `expected` is that of related text, such as the rest of an album; it leads unless it fits far worse.
std::vector<std::string> likely_encodings(std::string_view bytes, const std::string& expected = "");

/// Text of unknown encoding as UTF-8. Valid UTF-8 stays as it is.
std::string guess_text(std::string_view bytes, const std::string& expected = "");

/// A text file as UTF-8, if it is marked or shaped as UTF-16 or UTF-32; else its bytes, less any mark.
/// An Error calls it `name`.
std::string unmarked_text(std::string_view bytes, const std::string& name);

/// The entry of the charset module: uchardet's name for the encoding, or nothing.
using DetectCharset = void(std::string_view bytes, std::string& name);

}  // namespace earmark
