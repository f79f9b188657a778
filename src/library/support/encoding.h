#pragma once

// Text in the code pages of before Unicode.

#include <optional>
#include <string>
#include <string_view>

namespace earmark {

/// `bytes` in an encoding that iconv knows, as UTF-8; nothing if they are not valid in it.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding);

/// Throws unless iconv knows the encoding.
void check_encoding(const std::string& encoding);

/// uchardet's guess at the encoding of those lines that are not UTF-8. A few words may well mislead it.
std::string guess_encoding(std::string_view bytes);

struct Decoded {
  std::string text;   ///< in UTF-8
  std::string doubt;  ///< if it is a guess, words that say so, which the user must see
};

/// Reads `bytes` in the encoding that the user has `given`, else as UTF-8, else by a guess. `guess` is one
/// that was made from more text, such as the rest of an album.
Decoded decode_text(std::string_view bytes, const std::string& given = "", const std::string& guess = "");

/// A text file as UTF-8, if it is marked or shaped as UTF-16 or UTF-32; else its bytes, less any mark.
/// An Error calls it `name`.
std::string unmarked_text(std::string_view bytes, const std::string& name);

/// The entry of the charset module: uchardet's name for the encoding, or nothing.
using DetectCharset = void(std::string_view bytes, std::string& name);

}  // namespace earmark
