#include "judge/echoes.h"

#include <numeric>

#include "judge/figures.h"
#include "support/simd.h"

namespace earmark {
namespace {

using Complex = std::complex<float>;

/// A peak this long before the clip still rings in it.
constexpr Frames kRinging = 8;
static_assert(kRinging - kPhaseCells.front().time - Echo::lag(0) <= Waves::kMargin &&
              kPhaseCells.back().time + Echo::lag(Echo::kLags - 1) < Waves::kMargin);

/// The lags at which sound first arrives, give or take an error in the offset.
constexpr size_t kFirstLag = 5;
constexpr size_t kArrivalLags = 4;
static_assert(Echo::lag(kFirstLag) == -2);
/// From one lag to the next. Each delay is two samples.
constexpr size_t kDelaysALag = kHopSamples;
constexpr size_t kDelays = kArrivalLags * kDelaysALag;
/// The partials of one note share a delay in any performance on the same samples. So a slice of time is
/// compared only with those that are not its neighbours, and that came too lately for two clocks to part.
constexpr Frames kSlice = 12;
constexpr size_t kNearestSlice = 2;
constexpr size_t kFarthestSlice = 15;

/// A complex value for each delay.
struct Response {
  std::array<float, kDelays> real{};
  std::array<float, kDelays> imaginary{};
};

std::vector<Response> responses_by_slice(std::span<const Echo> echoes) {
  std::vector<Response> responses;
  Transform transform(kWindowSamples);
  for (Frames end = echoes.front().time + kSlice; !echoes.empty(); end += kSlice) {
    const std::span<const Echo> slice(echoes.begin(), std::ranges::lower_bound(echoes, end, {}, &Echo::time));
    echoes = echoes.subspan(slice.size());
    Response& response = responses.emplace_back();
    for (size_t lag = 0; lag < kArrivalLags; ++lag) {
      std::array<Complex, kBins> bins{};
      for (const Echo& echo : slice) bins[static_cast<size_t>(echo.bin)] += echo.at(kFirstLag + lag);
      const std::span<const Complex> backwards = transform.of_complex(bins);
      for (size_t delay = 0; delay < kDelaysALag; ++delay) {
        const Complex value = backwards[(kBins + kDelaysALag / 2 - delay) % kBins];
        response.real[lag * kDelaysALag + delay] = value.real();
        response.imaginary[lag * kDelaysALag + delay] = value.imag();
      }
    }
  }
  return responses;
}

/// For each slice, its response times the conjugate of the earlier ones'.
std::vector<Response> agreements_of(std::span<const Response> responses) {
  std::vector<Response> agreements(responses.size());
  Response earlier;
  vectorised([&] {
    const auto add = [&](const Response& other, float sign) {
      for (size_t i = 0; i < kDelays; ++i) {
        earlier.real[i] += sign * other.real[i];
        earlier.imaginary[i] += sign * other.imaginary[i];
      }
    };
    for (size_t slice = kNearestSlice; slice < responses.size(); ++slice) {
      add(responses[slice - kNearestSlice], 1);
      if (slice > kFarthestSlice) add(responses[slice - kFarthestSlice - 1], -1);
      const auto& [x, y] = responses[slice];
      for (size_t i = 0; i < kDelays; ++i) {
        agreements[slice].real[i] = x[i] * earlier.real[i] + y[i] * earlier.imaginary[i];
        agreements[slice].imaginary[i] = y[i] * earlier.real[i] - x[i] * earlier.imaginary[i];
      }
    }
  });
  return agreements;
}

/// Makes each value the sum of itself and the one `step` later.
void widen(std::array<float, kDelays>& values, size_t step) {
  const std::array<float, kDelays> before = values;
  for (size_t i = 0; i + step < kDelays; ++i) values[i] += before[i + step];
}

/// At the delay where the slices agree best: by how many standard deviations, and how nearly all of them do.
void measure_best_delay(std::span<const Response> agreements, std::vector<float>& features) {
  std::array<float, kDelays> sums{};
  std::array<float, kDelays> squares{};
  vectorised([&] {
    for (const auto& [x, y] : agreements) {
      for (size_t i = 0; i < kDelays; ++i) {
        sums[i] += x[i];
        squares[i] += (x[i] * x[i] + y[i] * y[i]) / 2;
      }
    }
  });
  constexpr float kLeastVariance = 1e-6F;
  const auto best = static_cast<size_t>(std::ranges::max_element(sums) - sums.begin());
  features.insert(features.end(), {softened(sums[best] / std::sqrt(mean_of(squares) + kLeastVariance)),
                                   softened(sums[best] / std::sqrt(squares[best] + kLeastVariance))});
}

}  // namespace

std::vector<Echo> echoes_of(const Waves& waves, const Fingerprint& song, const Alignment& alignment) {
  if (song.phases.empty()) return {};
  const auto offset = static_cast<Frames>(std::lround(alignment.offset));
  const std::span<const Peak> peaks = between(song.peaks, offset - kRinging, offset + waves.frames());
  // A note that is played again and again must not outweigh all the others.
  std::array<float, kBins> crowding{};
  for (const Peak& peak : peaks) {
    for (const int step : {-1, 0, 1}) crowding[peak.bin + step] += step == 0 ? 1 : 0.5F;
  }
  std::vector<Echo> echoes(peaks.size());
  vectorised([&] {
    for (size_t i = 0; i < peaks.size(); ++i) {
      Echo& echo = echoes[i];
      echo.time = peaks[i].time - offset;
      echo.bin = peaks[i].bin;
      unsigned phases = song.phases[static_cast<size_t>(&peaks[i] - song.peaks.data())];
      std::array<float, 2 * Echo::kLags> parts{};
      for (const PhaseCell cell : kPhaseCells) {
        const float x = (phases & 1U) != 0 ? -1 : 1;
        const float y = (phases & 2U) != 0 ? -1 : 1;
        phases >>= 2U;
        const int8_t* const heard = waves.at(echo.time + cell.time + Echo::lag(0), echo.bin + cell.bin);
#pragma GCC unroll 1
        for (size_t at = 0; at < parts.size(); at += 2) {
          const auto real = static_cast<float>(heard[at]);
          const auto imaginary = static_cast<float>(heard[at + 1]);
          parts[at] += x * real + y * imaginary;
          parts[at + 1] += x * imaginary - y * real;
        }
      }
      constexpr float kUsualPart = 128;
      std::array<float, 2 * Echo::kLags> squares;
      for (size_t at = 0; at < parts.size(); ++at) squares[at] = parts[at] * parts[at];
      echo.size = std::sqrt(mean_of(squares) + 1) / kUsualPart;
      const float gain = 1 / (kUsualPart * std::sqrt(echo.size * std::sqrt(crowding[peaks[i].bin])));
      for (size_t at = 0; at < parts.size(); ++at) echo.parts[at] = gain * parts[at];
    }
  });
  return echoes;
}

void measure_arrivals(std::span<const Echo> echoes, std::vector<float>& features) {
  constexpr size_t kWidest = 64;
  std::vector<Response> agreements = agreements_of(responses_by_slice(echoes));
  measure_best_delay(agreements, features);
  for (size_t width = 1; width < kWidest; width *= 4) {
    vectorised([&] {
      for (auto& [x, y] : agreements) {
        for (const size_t step : {width, 2 * width}) {
          widen(x, step);
          widen(y, step);
        }
      }
    });
    measure_best_delay(agreements, features);
  }
}

}  // namespace earmark
