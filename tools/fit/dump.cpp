// earmark-fit: writes what the fitting scripts learn from, computed by the code that will use the result.
//
//   earmark-fit samples CLIPS.tsv > samples.f32
//   earmark-fit evidence CLIPS.tsv LIBRARY > evidence.tsv

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <map>
#include <random>

#include "audio/audio_reader.h"
#include "fingerprint/peak_picker.h"
#include "fingerprint/settings.h"
#include "hear/salience.h"
#include "match/search.h"
#include "recognise/collection.h"
#include "support/parallel.h"

namespace earmark {
namespace {

struct Case {
  std::string clip;
  std::string song;
  double offset = 0;
  std::string condition;
};

std::vector<Case> read_cases(const char* path) {
  std::vector<Case> cases;
  std::ifstream file(path);
  for (Case row; std::getline(file >> std::ws, row.clip, '\t') && std::getline(file, row.song, '\t') &&
                 file >> row.offset >> row.condition;) {
    cases.push_back(row);
  }
  return cases;
}

std::vector<Spectrum> spectra_in(const std::string& path) {
  return spectra_of(AudioReader(open_file(path), kSampleRate).read_all());
}

/// Inputs at the song's peaks, and as many at peaks from elsewhere: half of them from the same song, so
/// that the network cannot pass by knowing which notes the song favours.
std::vector<float> samples_of(const Case& row, const Peaks& song, const Peaks& other, std::mt19937& random) {
  constexpr double kSamplesPerClip = 260;
  const std::vector<Spectrum> spectra = spectra_in(row.clip);
  const auto frames = static_cast<Frames>(spectra.size());
  SalienceInputs inputs(spectra);
  std::vector<float> samples;
  const auto add = [&](const Peaks& peaks, Frames start, double share, float label) {
    for (const Peak& peak : between(peaks, start, start + frames)) {
      const double wanted = share * std::min(1.0, kSamplesPerClip / frames) * (1 - 0.1 * peak.rank);
      if (std::uniform_real_distribution()(random) >= wanted) continue;
      for (const float* const values : inputs.at(peak.time - start))
        samples.push_back(values[peak.bin - kLowestBin]);
      samples.push_back(label);
    }
  };
  const auto anywhere = [&](const Peaks& peaks) {
    return std::uniform_int_distribution(0, peaks.back().time - frames)(random);
  };
  const double start = row.offset * kFramesPerSecond + std::uniform_real_distribution(-0.5, 0.5)(random);
  add(song, static_cast<Frames>(std::lround(start)), 1, 1);
  add(song, anywhere(song), 0.5, 0);
  add(other, anywhere(other), 0.5, 0);
  return samples;
}

void write_samples(const std::vector<Case>& cases) {
  std::map<std::string, Peaks> songs;
  for (const Case& row : cases) {
    if (!songs.contains(row.song)) songs[row.song] = peaks_of(spectra_in(row.song), Settings().density);
  }
  map_in_order(
      cases.size(), 0,
      [&](size_t i) {
        if (cases[i].condition == "changed" || cases[i].condition == "partial") return std::vector<float>();
        std::mt19937 random(i);
        return samples_of(cases[i], songs.at(cases[i].song), songs.at(cases[random() % cases.size()].song),
                          random);
      },
      [](size_t, const std::vector<float>& samples) {
        std::fwrite(samples.data(), sizeof(float), samples.size(), stdout);
      });
}

/// A line for each effort's best candidate: effort, whether it is right, whether the song was there,
/// features.
std::string evidence_of(Session& session, const Case& row, std::optional<SongId> song, bool leave_out) {
  const Session::Snapshot snapshot(session);
  const std::vector<Spectrum> spectra = spectra_in(row.clip);
  SearchOptions options;
  options.left_out = [&](SongId id) { return leave_out && id == song; };
  std::string lines;
  Search search(session.index, session.voter, spectra, options);
  for (const Effort effort : {Effort::sparse, Effort::dense, Effort::rescaled, Effort::counts}) {
    const std::vector<Candidate> best = search.attempt(effort);
    if (best.empty()) continue;
    const Alignment& found = best.front().alignment;
    // Music packages hold some passages twice. Naming the other copy is neither right nor wrong.
    if (song && found.song != song) {
      constexpr double kMostSharedPeaks = 0.45;
      const auto frames = static_cast<Frames>(spectra.size());
      const Alignment truth{*song, row.offset * kFramesPerSecond};
      const Peaks heard = truth.projected(session.index.peaks(*song), frames);
      if (shared_peaks(heard, found.projected(session.index.peaks(found.song), frames)) > kMostSharedPeaks)
        return "";
    }
    lines += fmt::format("{}\t{:d}\t{:d}\t{}\t{}\n", static_cast<int>(effort), found.song == song,
                         song && !leave_out, fmt::join(best.front().evidence.features(), "\t"), row.clip);
  }
  return lines;
}

/// Two clips in five are asked with their song left out.
void write_evidence(const std::vector<Case>& cases, const char* library) {
  Collection collection(library);
  map_in_order(
      cases.size(), 0,
      [&](size_t i) {
        const auto session = collection.borrow();
        const std::optional<FileRow> file = session->store.catalogue().file_at(cases[i].song);
        return evidence_of(*session, cases[i], file ? std::optional(file->song) : std::nullopt, i % 5 < 2);
      },
      [](size_t, const std::string& lines) { std::fputs(lines.c_str(), stdout); });
}

}  // namespace
}  // namespace earmark

int main(int count, char** arguments) try {
  const std::string_view job = count > 2 ? arguments[1] : "";
  if (job == "samples") {
    earmark::write_samples(earmark::read_cases(arguments[2]));
  } else if (job == "evidence" && count == 4) {
    earmark::write_evidence(earmark::read_cases(arguments[2]), arguments[3]);
  } else {
    std::fputs("usage: earmark-fit samples CLIPS.tsv | evidence CLIPS.tsv LIBRARY\n", stderr);
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "earmark-fit: %s\n", error.what());
  return 2;
}
