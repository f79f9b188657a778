#pragma once

// How unlike real text a reading of some bytes is, roughly in nats. ASCII costs nothing.

#include <span>
#include <string_view>

namespace earmark {

/// For an alphabet. Real words keep to one script, to one language's accents, and to the usual letter cases.
double oddity_of_text(std::string_view utf8, bool any_accent = false);

/// The first bytes of the characters that an East Asian code page ranks alike.
struct LeadBytes {
  unsigned first = 0;
  unsigned last = 0;
  double cost = 0;
};

/// For such a code page, each of which puts its everyday characters in one range. A character whose second
/// byte is below `least_trail` is in an extension, and so rare.
double oddity_of_pairs(std::string_view bytes, std::span<const LeadBytes> leads, unsigned least_trail);

}  // namespace earmark
