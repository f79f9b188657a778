#include "library/support/digest.h"

#include <gtest/gtest.h>

#include "library/support/text.h"

namespace earmark::hashing {
namespace {

TEST(Sha256, GivesTheValueOfFips180InPieces) {
  Sha256 digest;
  digest.add("a");
  digest.add("bc");
  EXPECT_EQ(hex(digest.finish()), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

}  // namespace
}  // namespace earmark::hashing
