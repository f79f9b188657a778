// uchardet wants a sentence or more: it takes "Motörhead" for Czech, and one Chinese title for Greek. So its
// verdict is one vote, and each reading is also judged by how odd it looks.

#include "library/support/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/base/fail.h"
#include "library/support/module.h"
#include "library/support/oddity.h"
#include "library/support/text.h"

namespace earmark {
namespace {

using namespace std::string_view_literals;

constexpr size_t kMostJudgedBytes = 16384;

constexpr std::array<LeadBytes, 4> kJapanese{
    {{0x81, 0x81, 7}, {0x82, 0x83, 5}, {0x88, 0x98, 7}, {0x99, 0x9F, 11}}};
constexpr std::array<LeadBytes, 3> kSimplified{{{0xA1, 0xA3, 7}, {0xB0, 0xD7, 7}, {0xD8, 0xF7, 11}}};
constexpr std::array<LeadBytes, 3> kTraditional{{{0xA1, 0xA1, 7}, {0xA4, 0xC6, 7.3}, {0xC9, 0xF9, 12}}};
constexpr std::array<LeadBytes, 3> kKorean{{{0xA1, 0xA3, 7.5}, {0xB0, 0xC8, 6.6}, {0xCA, 0xFD, 12}}};
constexpr std::array<LeadBytes, 3> kUnixJapanese{{{0xA1, 0xA1, 7}, {0xA4, 0xA5, 5}, {0xB0, 0xCF, 7.2}}};

struct CodePage {
  const char* name;
  double rarity;
  /// uchardet's names for it. It has no say among the Latin ones, which differ in too few letters.
  std::string_view detected = {};
  std::span<const LeadBytes> leads = {};
  unsigned least_trail = 0;
};

constexpr std::array<CodePage, 20> kCodePages{{
    {"UTF-8", -2},
    {"CP1252", 0},
    {"CP1250", 1},
    {"CP1254", 2},
    {"CP1257", 3},
    {"MACINTOSH", 4},
    {"ISO-8859-2", 4},
    {"CP1251", 2, "WINDOWS-1251"},
    {"KOI8-R", 5, "KOI8-R"},
    {"CP866", 5, "IBM866"},
    {"CP1253", 5, "WINDOWS-1253 ISO-8859-7"},
    {"CP1255", 5, "WINDOWS-1255 ISO-8859-8"},
    {"CP1256", 5, "WINDOWS-1256"},
    {"CP874", 5, "TIS-620 ISO-8859-11"},
    {"CP932", 2, "SHIFT_JIS", kJapanese},
    {"GBK", 2, "GB18030", kSimplified, 0xA1},
    {"BIG5", 2, "BIG5", kTraditional},
    {"CP949", 2, "UHC EUC-KR", kKorean, 0xA1},
    {"EUC-JP", 5, "EUC-JP", kUnixJapanese, 0xA1},
    {"ISO-8859-1", 9},
}};

/// The lines that are not plain ASCII, up to a limit.
std::string telling_lines(std::string_view bytes) {
  std::string sample;
  while (!bytes.empty() && sample.size() < kMostJudgedBytes) {
    const std::string_view line = take_line(bytes);
    if (is_ascii(line)) continue;
    // Cut at a byte that no code page uses inside a character.
    const size_t end =
        line.size() <= kMostJudgedBytes ? line.size() : line.find_last_of(" ,", kMostJudgedBytes);
    sample.append(line.substr(0, std::min(end, kMostJudgedBytes))) += '\n';
  }
  return sample;
}

}  // namespace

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

std::vector<std::string> likely_encodings(std::string_view bytes, const std::string& expected) {
  constexpr double kExpectedLead = 8;
  const std::string sample = telling_lines(bytes);
  if (sample.empty()) return {"UTF-8"};
  static auto* const detect = module_function<DetectCharset>("charset", "earmark_detect_charset");
  std::string detected;
  detect(sample, detected);
  // Its vote grows with the text, as its trustworthiness does.
  const double vote = 1 + 0.35 * static_cast<double>(std::ranges::count_if(
                                     sample, [](char byte) { return static_cast<uint8_t>(byte) >= 0x80; }));
  std::vector<std::pair<double, std::string>> ranked;
  for (const CodePage& page : kCodePages) {
    const std::optional<std::string> text = to_utf8(sample, page.name);
    if (!text) continue;
    double cost = page.rarity + (page.leads.empty() ? oddity_of_text(*text, *text == sample)
                                                    : oddity_of_pairs(sample, page.leads, page.least_trail));
    if (!detected.empty() && page.detected.find(detected) != std::string_view::npos) cost -= vote;
    if (expected == page.name) cost -= kExpectedLead;
    ranked.emplace_back(cost, page.name);
  }
  std::ranges::sort(ranked);
  std::vector<std::string> names;
  names.reserve(ranked.size());
  for (auto& [cost, name] : ranked) names.push_back(std::move(name));
  return names;
}

std::string guess_text(std::string_view bytes, const std::string& expected) {
  if (is_utf8(bytes)) return std::string(bytes);
  for (const std::string& encoding : likely_encodings(bytes, expected)) {
    if (auto text = to_utf8(bytes, encoding.c_str())) return *text;
  }
  return valid_utf8(bytes);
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
