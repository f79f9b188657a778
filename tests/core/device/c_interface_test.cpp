#include <gtest/gtest.h>

#include <fstream>
#include <future>

#include "core/catalogue/format.h"
#include "core/test_sound.h"
#include "earmark_c.h"
#include "sealed_catalogue.h"

namespace earmark {
namespace {

using namespace std::string_literals;
using CatalogueHandle = Owned<earmark_catalogue, earmark_catalogue_free>;
using MatchHandle = Owned<earmark_match, earmark_match_free>;

CatalogueHandle catalogue_of(const std::string& bytes) {
  earmark_catalogue* catalogue = nullptr;
  earmark_error error{};
  EXPECT_EQ(earmark_catalogue_open(bytes.data(), bytes.size(), nullptr, nullptr, &catalogue, &error),
            EARMARK_OK)
      << error.message;
  return CatalogueHandle(catalogue);
}

MatchHandle match_in(const CatalogueHandle& catalogue, const char* clip,
                     const earmark_options* options = nullptr) {
  const std::vector<float> samples = fixture_samples(FIXTURES "/clips/"s + clip);
  earmark_match* match = nullptr;
  EXPECT_EQ(earmark_identify(catalogue.get(), samples.data(), samples.size(), kSampleRate, 1, options, &match,
                             nullptr),
            EARMARK_OK);
  return MatchHandle(match);
}

std::string title_in(const MatchHandle& match) {
  return match && match->song != nullptr ? match->song->title : "none";
}

std::string frozen_catalogue(const char* name) {
  std::ifstream file(FIXTURES "/../tests/formats/"s + name, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(CInterface, NamesEveryFixtureClipInTheFrozenCataloguesOnManyThreads) {
  for (const char* const name : {"catalogue-1.earmark", "catalogue-1-compact.earmark"}) {
    const CatalogueHandle catalogue = catalogue_of(frozen_catalogue(name));
    ASSERT_NE(earmark_catalogue_song(catalogue.get(), 4), nullptr);
    EXPECT_STREQ(earmark_catalogue_song(catalogue.get(), 4)->artist, "earmark fixtures");
    EXPECT_EQ(earmark_catalogue_song(catalogue.get(), 5), nullptr);
    std::vector<std::future<MatchHandle>> asked;
    for (const char* const clip : {"clean.wav", "noisy.flac", "room.flac", "faster.flac", "stranger.flac"})
      asked.push_back(std::async(std::launch::async, [&, clip] { return match_in(catalogue, clip); }));
    std::string titles;
    for (auto& each : asked) titles += title_in(each.get()) + " ";
    EXPECT_EQ(titles, "Amber Birch Cobalt Ember none ") << name;
  }
}

TEST(CInterface, ObeysItsOptions) {
  const CatalogueHandle catalogue = catalogue_of(frozen_catalogue("catalogue-1.earmark"));
  const MatchHandle faster = match_in(catalogue, "faster.flac");
  ASSERT_TRUE(faster);
  EXPECT_NEAR(faster->offset, 15, 0.1);
  EXPECT_GT(faster->tempo, 1.02);
  const earmark_options exact{0.75, 0};
  EXPECT_FALSE(match_in(catalogue, "faster.flac", &exact));
}

TEST(CInterface, GivesAMatchThatOutlivesItsCatalogueWithItsCopies) {
  CatalogueWriter writer({});
  writer.add(std::array{Song{3, "", "Cobalt", ""}, Song{8, "", "Copy", ""}},
             TestSound(FIXTURES "/songs/cobalt.ogg").fingerprint());
  const MatchHandle match = match_in(catalogue_of(std::move(writer).finish()), "room.flac");
  ASSERT_EQ(title_in(match), "Cobalt");
  ASSERT_NE(match->also, nullptr);
  EXPECT_EQ(match->also->song->id, 8);
  EXPECT_EQ(match->also->also, nullptr);
}

TEST(CInterface, AnswersLiveSoundEarlyAndAgainAtEachChange) {
  earmark_listener* listener = nullptr;
  ASSERT_EQ(earmark_listener_new(catalogue_of(frozen_catalogue("catalogue-1.earmark")).get(), kSampleRate, 1,
                                 nullptr, &listener, nullptr),
            EARMARK_OK);
  const Owned<earmark_listener, earmark_listener_free> owner(listener);
  std::vector<float> sound;
  for (const char* const song : {FIXTURES "/songs/birch.ogg", FIXTURES "/songs/dune.ogg"})
    std::copy_n(fixture_samples(song).begin() + ptrdiff_t{5} * kSampleRate, 15 * kSampleRate,
                std::back_inserter(sound));
  sound.resize(sound.size() + size_t{30} * kSampleRate);
  constexpr size_t kChunk = kSampleRate / 4;
  std::string titles;
  std::vector<double> times;
  for (size_t at = 0; at < sound.size(); at += kChunk) {
    ASSERT_EQ(earmark_listener_feed(listener, &sound[at], kChunk, nullptr), EARMARK_OK);
    while (const MatchHandle match{earmark_listener_take(listener)}) {
      titles += title_in(match) + " ";
      times.push_back(static_cast<double>(at) / kSampleRate);
      EXPECT_NEAR(match->offset, (std::array{5, -10, 0}.at(times.size() - 1)), 0.2);
    }
  }
  ASSERT_EQ(titles, "Birch Dune none ");
  EXPECT_LT(times.front(), 3);
  EXPECT_EQ(earmark_listener_finish(listener, nullptr), EARMARK_OK);
  EXPECT_EQ(earmark_listener_feed(listener, sound.data(), kChunk, nullptr), EARMARK_BAD_INPUT);
}

TEST(CInterface, TurnsEveryFailureIntoAStatusAndAMessage) {
  const std::string bytes = frozen_catalogue("catalogue-1.earmark");
  const CatalogueHandle catalogue = catalogue_of(bytes);
  earmark_error error{};
  const auto expect = [&](earmark_status status, earmark_status expected, const char* words) {
    EXPECT_EQ(status, expected) << words;
    EXPECT_NE(std::string(error.message).find(words), std::string::npos) << error.message;
  };
  const auto open = [&](const void* some, size_t size) {
    earmark_catalogue* none = catalogue.get();
    const earmark_status status = earmark_catalogue_open(some, size, nullptr, nullptr, &none, &error);
    EXPECT_EQ(none, nullptr);
    return status;
  };
  expect(open(bytes.data(), 1000), EARMARK_BAD_CATALOGUE, "cut short, at 1000 of");
  expect(open("<html>", 6), EARMARK_BAD_CATALOGUE, "no earmark catalogue");
  expect(open(sealed_catalogue("", 2).data(), kCatalogueHeaderBytes), EARMARK_NEWER_CATALOGUE, "upgrade");
  expect(open(nullptr, 9), EARMARK_BAD_INPUT, "bytes is NULL");

  const std::vector<float> samples(9000, NAN);
  earmark_match* match = nullptr;
  const auto identify = [&](size_t count, int rate, int channels, earmark_options options = {0.75, 1}) {
    return earmark_identify(catalogue.get(), samples.data(), count, rate, channels, &options, &match, &error);
  };
  expect(identify(100, 8000, 1), EARMARK_BAD_INPUT, "too short");
  expect(identify(9000, 0, 1), EARMARK_PAST_LIMIT, "0 Hz");
  expect(identify(9000, 8000, 0), EARMARK_PAST_LIMIT, "0 channels");
  expect(identify(8999, 8000, 2), EARMARK_BAD_INPUT, "whole frames");
  expect(identify(9000, 8000, 1, {2, 1}), EARMARK_BAD_INPUT, "confidence");
  expect(earmark_identify(nullptr, nullptr, 0, 8000, 1, nullptr, &match, &error), EARMARK_BAD_INPUT,
         "catalogue is NULL");
  EXPECT_EQ(identify(9000, 8000, 1), EARMARK_OK);
  EXPECT_EQ(match, nullptr);
}

}  // namespace
}  // namespace earmark
