#include "library/support/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/base/fail.h"
#include "library/support/module.h"
#include "library/support/text.h"

namespace earmark {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string output(3 * bytes.size() + 8, '\0');
  char* from = const_cast<char*>(bytes.empty() ? "" : bytes.data());  // iconv only reads it
  char* to = output.data();
  size_t unread = bytes.size();
  size_t room = output.size();
  const bool converted = iconv(converter, &from, &unread, &to, &room) != static_cast<size_t>(-1);
  iconv(converter, nullptr, nullptr, &to, &room);  // Hebrew holds a letter back, in case an accent follows
  iconv_close(converter);
  output.resize(output.size() - room);
  return converted && is_utf8(output) ? std::optional(std::move(output)) : std::nullopt;
}

void check_encoding(const std::string& encoding) {
  if (!to_utf8("", encoding.c_str()))
    fail(Error::Kind::input, "no encoding is called \"{}\"; `iconv -l` lists them, such as CP1251", encoding);
}

std::string guess_encoding(std::string_view bytes) {
  constexpr size_t kMostJudgedBytes = 16384;
  std::string sample;  // lines in plain ASCII would pass for English
  while (!bytes.empty() && sample.size() < kMostJudgedBytes) {
    if (const std::string_view line = take_line(bytes); !is_utf8(line)) sample.append(line) += '\n';
  }
  if (sample.empty()) return "UTF-8";
  static auto* const detect = module_function<DetectCharset>("charset", "earmark_detect_charset");
  std::string name;
  detect(sample, name);
  if (name.starts_with("WINDOWS-")) name.replace(0, name.find('-') + 1, "CP");  // as the manual calls them
  return name.empty() ? "ISO-8859-1" : name;
}

Decoded decode_text(std::string_view bytes, const std::string& given, const std::string& guess) {
  const auto read_as = [&](const std::string& encoding) {
    // ID3v1 cuts a field at 30 bytes, which may be in the middle of a character.
    std::optional<std::string> text = to_utf8(bytes, encoding.c_str());
    return text ? text : to_utf8(bytes.substr(0, bytes.size() - 1), encoding.c_str());
  };
  if (auto text = given.empty() || is_ascii(bytes) ? std::nullopt : read_as(given)) return {*text, ""};
  if (is_utf8(bytes)) return {std::string(bytes), ""};
  const std::string encoding = guess.empty() ? guess_encoding(bytes) : guess;
  return {read_as(encoding).value_or(valid_utf8(bytes)),
          fmt::format("not {}, so it was read as {}", given.empty() ? "UTF-8" : given, encoding)};
}

std::string unmarked_text(std::string_view bytes, const std::string& name) {
  constexpr std::array<std::pair<std::string_view, const char*>, 4> kMarks{{{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                            {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                            {"\xFF\xFE", "UTF-16LE"},
                                                                            {"\xFE\xFF", "UTF-16BE"}}};
  const char* encoding = nullptr;
  if (const size_t zero = bytes.substr(0, 64).find('\0'); zero != std::string_view::npos) {
    encoding = zero % 2 == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  const auto* const mark =
      std::ranges::find_if(kMarks, [&](const auto& known) { return bytes.starts_with(known.first); });
  if (mark != kMarks.end()) encoding = mark->second;
  std::optional<std::string> text = encoding != nullptr ? to_utf8(bytes, encoding) : std::string(bytes);
  if (!text) fail(Error::Kind::input, "{}: not valid {} text; save it as UTF-8", name, encoding);
  size_t marks = 0;
  while (std::string_view(*text).substr(marks).starts_with("\uFEFF")) marks += 3;
  text->erase(0, marks);
  if (text->ends_with('\x1A')) text->pop_back();  // the end-of-file mark of DOS
  return std::move(*text);
}

}  // namespace earmark
