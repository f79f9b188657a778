#include <gtest/gtest.h>

#include <map>

#include "core/search/alignment.h"
#include "helpers.h"
#include "library/compare/overlap.h"
#include "library/compare/sketch.h"

namespace earmark {
namespace {

class Compare : public testing::Test {
 protected:
  std::mt19937 random_{4};
  Peaks song_ = random_peaks(10'000, random_);
  Peaks trim_ = Alignment{1, 700}.projected(song_, 8000);
};

TEST_F(Compare, PlacesATrimInItsSong) {
  const Overlap overlap = overlap_of(trim_, song_, 700).value();
  EXPECT_FALSE(overlap.first_is_longer);
  EXPECT_EQ(overlap.begin, 700);
  EXPECT_EQ(overlap.end, 8700);
  EXPECT_DOUBLE_EQ(overlap.share, 0.8);
  EXPECT_FALSE(overlap_of(trim_, song_, 600));
}

TEST_F(Compare, TellsASharedSampleOrAnAddedSoloFromTheSameRecording) {
  const Peaks other = random_peaks(10'000, random_);
  Peaks sampling = other;
  std::copy_n(song_.begin(), 2000, sampling.begin());
  EXPECT_FALSE(overlap_of(song_, sampling, 0));
  Peaks with_solo = song_;
  std::copy_n(other.begin() + 5000, 500, with_solo.begin() + 5000);
  EXPECT_FALSE(overlap_of(song_, with_solo, 0));
  Peaks with_other_fade = song_;
  std::copy_n(other.end() - 500, 500, with_other_fade.end() - 500);
  EXPECT_TRUE(overlap_of(song_, with_other_fade, 0));
}

TEST_F(Compare, GivesATrimMostOfItsSongsMarks) {
  std::map<uint64_t, Frames> marks;
  for (const Mark& mark : sketch_of(song_)) marks[mark.hash] = mark.time;
  EXPECT_GT(std::ranges::count_if(sketch_of(trim_),
                                  [&](const Mark& mark) { return marks[mark.hash] == mark.time + 700; }),
            150);
}

}  // namespace
}  // namespace earmark
