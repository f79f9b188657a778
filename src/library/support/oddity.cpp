#include "library/support/oddity.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "library/support/text.h"

namespace earmark {
namespace {

constexpr double kRare = 14;

enum class Sort { space, ascii, accented, cyrillic, greek, other_letter, punctuation, symbol, rare };

Sort sort_of(char32_t code) {
  constexpr std::u32string_view kPunctuation = U"–—‘’“”„…«»¡¿°ºª©®™€£´·№\u00A0";
  if (code < 0x80) return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z' ? Sort::ascii : Sort::space;
  if (kPunctuation.find(code) != std::u32string_view::npos) return Sort::punctuation;
  if (code < 0xA0 || (code >= 0x700 && code < 0x800)) return Sort::rare;
  if (code < 0xC0 || code == U'×' || code == U'÷' || (code >= 0x2000 && code < 0x2C00)) return Sort::symbol;
  const bool vietnamese_or_romanian = (code >= 0x1A0 && code <= 0x1B0) || (code >= 0x218 && code <= 0x21B);
  if (code < 0x180 || vietnamese_or_romanian || (code >= 0x1E00 && code < 0x1F00)) return Sort::accented;
  if (code < 0x300) return Sort::rare;
  if (code < 0x370) return Sort::accented;  // the accent alone
  if (code < 0x386) return Sort::symbol;
  if (code < 0x400) return Sort::greek;
  return code < 0x500 ? Sort::cyrillic : Sort::other_letter;
}

bool is_letter(Sort sort) { return sort >= Sort::ascii && sort <= Sort::other_letter; }
bool is_latin(Sort sort) { return sort == Sort::ascii || sort == Sort::accented; }

/// The letters that the best-fitting language lacks.
size_t foreign_letters(std::u32string_view accented) {
  constexpr std::array<std::u32string_view, 17> kLanguages{
      U"àâçéèêëîïôûùüœ", U"äöüßé",      U"áéíóúñü",         U"áâãàçéêíóôõú",      U"àèéìòù",
      U"åäöæøé",         U"áðéíóúýþæö", U"äöõüšž",          U"ąćęłńóśźż",         U"čćđšž",
      U"áéíóöőúüű",      U"ăâîşţ",      U"áčďéěíňóřšťúůýž", U"áäčďéíĺľňóôŕšťúýž", U"çğıöşüâi",
      U"āčēģīķļņšūž",    U"ąčęėįšųūž"};
  size_t fewest = accented.size();
  for (const std::u32string_view letters : kLanguages) {
    const auto lacks = [&](char32_t code) { return letters.find(code) == std::u32string_view::npos; };
    fewest = std::min(fewest, static_cast<size_t>(std::ranges::count_if(accented, lacks)));
  }
  return fewest;
}

/// Beyond the cost of one of some thirty everyday letters. Thai has twice as many, and then its rare ones.
double rarity_in_alphabet(char32_t code) {
  constexpr std::u32string_view kRareThai = U"ฃฅฆฉฌฎฏฐฑฒฝฤฦฬฮฯฺ฿ๅๆ๊๋ํ๎";
  if (code >= 0xE00 && code < 0xE80)
    return code >= U'๏' || kRareThai.find(code) != std::u32string_view::npos ? 5 : 0.7;
  return code >= 0x400 && code < 0x500 && (code < U'А' || code > U'я') && code != U'ё' ? 2.5 : 0;
}

double cost_of(char32_t code, Sort sort, Sort before, Sort after) {
  const bool after_high = before != Sort::space && before != Sort::ascii;
  switch (sort) {
    case Sort::accented:
      return after_high ? 6 : 4;
    case Sort::cyrillic:
    case Sort::greek:
    case Sort::other_letter: {
      return (before == sort ? 2.7 : 5) + rarity_in_alphabet(code) + (lower_case(code) != code ? 0.8 : 0);
    }
    case Sort::punctuation:
    case Sort::symbol: {
      const bool splits_word = is_letter(before) && is_letter(after) && code != U'’' && code != U'´';
      return (sort == Sort::symbol ? 7 : 4) + (after_high ? 2 : 0) + (splits_word ? 4 : 0);
    }
    default:
      return sort == Sort::rare ? kRare : 0;
  }
}

}  // namespace

double oddity_of_text(std::string_view utf8, bool any_accent) {
  constexpr double kMixedScripts = 6;
  constexpr double kCapitalInAWord = 4;
  constexpr double kForeignLetter = 5;
  const std::u32string text = U" " + characters_of(utf8) + U" ";
  std::u32string accented;
  size_t foreign = 0;  // each line may be in a language of its own
  double cost = 0;
  for (size_t i = 1; i + 1 < text.size(); ++i) {
    const Sort before = sort_of(text[i - 1]);
    const Sort sort = sort_of(text[i]);
    cost += cost_of(text[i], sort, before, sort_of(text[i + 1]));
    if (sort == Sort::accented) accented += lower_case(text[i]);
    if (text[i] == U'\n') foreign += foreign_letters(std::exchange(accented, {}));
    if (!is_letter(before) || !is_letter(sort) || (before == Sort::ascii && sort == Sort::ascii)) continue;
    if (before != sort && !(is_latin(before) && is_latin(sort))) cost += kMixedScripts;
    if (lower_case(text[i - 1]) == text[i - 1] && lower_case(text[i]) != text[i]) cost += kCapitalInAWord;
  }
  return cost + (any_accent ? 0 : kForeignLetter * static_cast<double>(foreign + foreign_letters(accented)));
}

double oddity_of_pairs(std::string_view bytes, std::span<const LeadBytes> leads, unsigned least_trail) {
  constexpr double kBesideALetter = 4;
  double cost = 0;
  bool after_letter = false;
  for (size_t i = 0; i < bytes.size(); ++i) {
    const auto lead = static_cast<uint8_t>(bytes[i]);
    if (lead < 0x80) {
      after_letter = sort_of(lead) == Sort::ascii;
      continue;
    }
    const unsigned trail = ++i < bytes.size() ? static_cast<uint8_t>(bytes[i]) : 0;
    const auto range = std::ranges::find_if(
        leads, [&](const LeadBytes& each) { return lead >= each.first && lead <= each.last; });
    cost += range == leads.end() || trail < least_trail ? kRare : range->cost;
    if (after_letter) cost += kBesideALetter;
    after_letter = false;
  }
  return cost;
}

}  // namespace earmark
