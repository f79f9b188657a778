#include "app/eval/degrade.h"
#include "app/eval/evaluate.h"
#include "core/base/fail.h"
#include "core/fingerprint/likeness.h"
#include "core/match/identifier.h"
#include "library/cluster/open.h"
#include "library/support/parallel.h"
#include "library/support/progress.h"
#include "library/support/stopwatch.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

/// Played before each clip, where the song has it, so that a room already rings when the clip starts.
constexpr size_t kLeadIn = kSampleRate;
/// A clip tries this many starts for one that is not nearly silent.
constexpr size_t kStarts = 3;
constexpr double kRoomSeconds = 1;
constexpr size_t kMostNoiseSamples = size_t{600} * kSampleRate;

/// Each clip of a condition draws its own value.
struct Range {
  double least = 0;
  double most = 0;

  double draw(Random& random) const { return least + (most - least) * uniform(random); }
};

struct Condition {
  std::string name;
  int seconds = 0;
  std::optional<double> snr_db = {};
  bool echo = false;
  bool telephone = false;
  std::optional<Range> venue_snr_db = {};
  Range speed_change = {};  ///< up or down
  bool phone = false;

  /// Of the song, at most.
  [[nodiscard]] double seconds_played() const { return seconds * (1 + speed_change.most); }
};

std::vector<Condition> all_conditions() {
  std::vector<Condition> conditions{
      {"clean-1s", 1},
      {"echo-5s", 5, {}, true},
      {"room-5s", 5, 5, true, true},
      {"telephone-5s", 5, {}, false, true},
      {.name = "loud-venue-10s", .seconds = 10, .venue_snr_db = Range{-10, -3}},
      {.name = "dj-venue-10s", .seconds = 10, .venue_snr_db = Range{5, 15}, .speed_change = {0.01, 0.08}},
      {.name = "phone-5s", .seconds = 5, .venue_snr_db = Range{0, 10}, .phone = true},
      {.name = "speed-10s", .seconds = 10, .speed_change = {0.02, 0.1}},
      {.name = "wide-speed-10s", .seconds = 10, .speed_change = {0.1, 0.3}}};
  for (const int seconds : {2, 5, 10}) {
    conditions.push_back({fmt::format("clean-{}s", seconds), seconds});
    conditions.push_back(
        {.name = fmt::format("venue-{}s", seconds), .seconds = seconds, .venue_snr_db = Range{0, 10}});
    for (const int snr : {6, 0, -6, -12}) {
      conditions.push_back(
          {fmt::format("noise-{}{}dB-{}s", snr < 0 ? "minus" : "", std::abs(snr), seconds), seconds, snr});
    }
  }
  return conditions;
}

struct Cut {
  size_t begin = 0;  ///< the sample at which `sound` starts, lead-in included
  size_t lead_in = 0;
  size_t length = 0;
  Samples sound;
};

struct Plan {
  const Condition* condition = nullptr;
  uint64_t seed = 0;
  std::array<Cut, kStarts> cuts;
};

struct Source {
  Song song;
  SongId id = 0;
  int audio_track = 0;
  std::vector<Plan> plans = {};
};

/// Deals each condition's clips among the songs that are long enough, evenly and at random.
std::vector<Source> plan_clips(Finder& finder, std::span<const Condition> conditions, const SelfTest& test) {
  std::vector<Source> sources;
  hashing::ChainedSet<uint64_t> seen;
  finder.consult([&](Ledger& ledger) {
    ledger.catalogue().each_file("", 0, INT64_MAX, [&](const FileRow& file, const SongRow& song) {
      if (seen.insert(static_cast<uint64_t>(file.song)))
        sources.push_back(
            {song_of(file, song), file.song, static_cast<int>(file.details.value_or(Details()).audio_track)});
    });
  });
  Random random(test.seed);
  for (const Condition& condition : conditions) {
    std::vector<std::pair<uint64_t, Source*>> deck;
    for (Source& source : sources) {
      if (source.song.duration > condition.seconds_played() + 0.1) deck.emplace_back(random(), &source);
    }
    std::ranges::sort(deck);
    for (size_t i = 0; i < test.clips && !deck.empty(); ++i) {
      Source& source = *deck[i % deck.size()].second;
      Plan plan{&condition, random(), {}};
      for (Cut& cut : plan.cuts) {
        const auto start = static_cast<size_t>(
            uniform(random) * (source.song.duration - condition.seconds_played() - 0.1) * kSampleRate);
        cut.lead_in = std::min(start, kLeadIn);
        cut.begin = start - cut.lead_in;
        cut.length = cut.lead_in + static_cast<size_t>(condition.seconds_played() * kSampleRate);
      }
      source.plans.push_back(plan);
    }
  }
  // In portions, so that one song with many clips takes little memory and still uses every core.
  constexpr size_t kMostPlans = 64;
  std::vector<Source> portions;
  for (const Source& source : sources) {
    for (size_t i = 0; i < source.plans.size(); ++i) {
      if (i % kMostPlans == 0) portions.push_back({source.song, source.id, source.audio_track});
      portions.back().plans.push_back(source.plans[i]);
    }
  }
  return portions;
}

/// Fills the plans' cuts in one pass over the song, and returns the song's level.
double cut_song(Source& source) {
  Audio audio = Audio::file(source.song.path);
  audio.track = source.audio_track;
  AudioReader reader(audio, kSampleRate);
  const auto track_start = static_cast<size_t>(source.song.track_start * kSampleRate);
  size_t at = 0;
  double energy = 0;
  for (auto block = reader.read(); !block.empty(); at += block.size(), block = reader.read()) {
    energy += std::pow(rms(block), 2) * static_cast<double>(block.size());
    for (Plan& plan : source.plans) {
      for (Cut& cut : plan.cuts) {
        const size_t end = std::min(track_start + cut.begin + cut.length, at + block.size());
        for (size_t i = std::max(track_start + cut.begin, at); i < end; ++i)
          cut.sound.push_back(block[i - at]);
      }
    }
  }
  const double surplus = reader.seconds() - source.song.track_start - source.song.duration;
  if (surplus < -0.1 || (surplus > 0.1 && !source.song.track)) {
    fail(Error::Kind::input, "{}: changed since it was indexed; run `earmark index` on it", reader.name());
  }
  return std::sqrt(energy / static_cast<double>(at));
}

Samples read_noise(const std::filesystem::path& path) {
  AudioReader reader(Audio::file(path), kSampleRate);
  Samples noise;
  for (auto block = reader.read(); !block.empty() && noise.size() < kMostNoiseSamples;
       block = reader.read()) {
    noise.insert(noise.end(), block.begin(), block.end());
  }
  if (rms(noise) == 0)
    fail(Error::Kind::input, "{}: only silence, which is of no use as noise", path.string());
  return noise;
}

class Tester {
 public:
  Tester(Finder& finder, Inquiry options, std::span<const float> noise)
      : finder_(finder), options_(std::move(options)), noise_(noise) {}

  [[nodiscard]] std::vector<Trial> examine(Source source) const {
    const double level = cut_song(source);
    std::vector<Trial> trials;
    for (Plan& plan : source.plans) {
      const auto loudness = [&](const Cut& cut) { return std::min(rms(cut.sound), level / 10); };
      Cut& cut = *std::ranges::max_element(plan.cuts, {}, loudness);
      const double offset = static_cast<double>(cut.begin + cut.lead_in) / kSampleRate;
      const double speed = damage(cut.sound, *plan.condition, plan.seed);
      const size_t length = static_cast<size_t>(plan.condition->seconds) * kSampleRate;
      cut.sound.resize(static_cast<size_t>(static_cast<double>(cut.lead_in) / speed) + length);
      const auto clip = std::span(cut.sound).last(length);
      const Alignment truth{source.id, offset * kFramesPerSecond, speed, speed};

      Trial trial;
      trial.clip = fmt::format("{} at {:.2f} s ({})", source.song.path.filename().string(), offset,
                               plan.condition->name);
      trial.seconds = plan.condition->seconds;
      trial.condition = kStranger;
      trials.push_back(ask_as_stranger(trial, clip, truth));
      trial.condition = plan.condition->name;
      trial.song = source.song.path;
      if (!plan.condition->echo) trial.snr_db = plan.condition->snr_db;
      const Answer answer = ask(clip, options_, trial);
      trial.mark(
          answer, [&](const Match& each) { return same_sound(each, truth, trial.seconds).has_value(); },
          offset);
      trials.push_back(trial);
    }
    return trials;
  }

 private:
  /// Returns the speed.
  double damage(Samples& sound, const Condition& condition, uint64_t seed) const {
    Random random(seed);
    const double sign = random() % 2 == 0 ? 1 : -1;
    const double speed = 1 + sign * condition.speed_change.draw(random);
    if (speed != 1) change_speed(sound, speed);
    if (condition.phone) {
      through_small_speaker(sound, random);
      carry_about(sound, random);
    }
    if (condition.venue_snr_db) through_venue(sound, noise_, condition.venue_snr_db->draw(random), random);
    if (condition.phone) control_gain(sound);
    if (condition.snr_db) add_noise(sound, noise_, *condition.snr_db, random);
    if (condition.echo) add_echo(sound, kRoomSeconds, random);
    if (condition.telephone) through_telephone(sound);
    return speed;
  }

  Answer ask(std::span<const float> clip, const Inquiry& options, Trial& trial) const {
    const Stopwatch stopwatch;
    Identifier identifier(finder_, options, trial.clip);
    identifier.push(clip);
    Answer answer = identifier.finish();
    trial.milliseconds = 1000 * stopwatch.seconds();
    return answer;
  }

  /// Leaves out the song, and any other file of the same recording: naming that is no false match.
  [[nodiscard]] Trial ask_as_stranger(Trial trial, std::span<const float> clip,
                                      const Alignment& truth) const {
    std::vector<SongId> left_out{truth.song};
    Inquiry options = options_;
    options.left_out = [&](SongId id) { return std::ranges::count(left_out, id) > 0; };
    for (;;) {
      const Answer answer = ask(clip, options, trial);
      const std::optional<SongId> twin = answer.candidates.empty()
                                             ? std::nullopt
                                             : same_sound(answer.candidates.front(), truth, trial.seconds);
      if (!twin) {
        trial.mark(answer, [](const Match&) { return false; }, {});
        return trial;
      }
      left_out.push_back(*twin);
    }
  }

  /// A candidate's song, if it is the true one or has the same sound as that has in the clip.
  [[nodiscard]] std::optional<SongId> same_sound(const Match& candidate, const Alignment& truth,
                                                 double seconds) const {
    std::optional<FileRow> file;
    finder_.consult([&](Ledger& ledger) { file = ledger.catalogue().file(candidate.song.id); });
    if (!file) return std::nullopt;
    if (file->song == truth.song) return truth.song;
    const std::unique_ptr<Corpus> view = finder_.view({});
    const Peaks original = view->peaks({truth.song});
    const Peaks other = view->peaks({file->song});
    const Alignment found{file->song, candidate.offset * kFramesPerSecond, candidate.tempo, candidate.pitch};
    constexpr double kLeastShare = 0.55;  // unrelated songs share about a tenth
    const Peaks heard = truth.projected(original, to_frames(seconds));
    const bool same = shared_peaks(heard, found.projected(other, to_frames(seconds))) >= kLeastShare;
    return same ? std::optional(file->song) : std::nullopt;
  }

  Finder& finder_;
  Inquiry options_;
  std::span<const float> noise_;
};

}  // namespace

std::vector<Trial> evaluate_on_itself(const std::filesystem::path& library, const SelfTest& test,
                                      const EvaluateOptions& options) {
  const std::shared_ptr<Finder> finder = open_finder(library);
  Random random(test.seed);
  const Samples noise =
      test.noise.empty() ? pink_noise(size_t{60} * kSampleRate, random) : read_noise(test.noise);
  const std::vector<Condition> conditions = all_conditions();
  const std::vector<Source> sources = plan_clips(*finder, conditions, test);
  if (sources.empty()) fail(Error::Kind::input, "{}: holds no song to cut clips from", finder->name());
  const Tester tester(*finder, {{options.match, options.top}, options.control.stop, options.counts_only},
                      noise);
  Progress progress{0, 0, sources.size()};
  std::vector<Trial> trials;
  std::string last_error;
  map_in_order(
      sources.size(), options.jobs,
      [&](size_t i) { return or_bad_input([&] { return tester.examine(sources[i]); }); },
      [&](size_t, const Outcome<std::vector<Trial>>& outcome) {
        if (outcome.value) {
          trials.insert(trials.end(), outcome.value->begin(), outcome.value->end());
        } else if (std::exchange(last_error, outcome.error) != outcome.error) {
          options.on_error(outcome.error);
        }
        count_a_file(progress, options.control);
      });
  return trials;
}

}  // namespace earmark
