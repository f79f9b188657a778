#include "core/judge/impulse_response.h"

#include "core/base/simd.h"
#include "core/judge/figures.h"

namespace earmark {
namespace {

using Complex = std::complex<float>;

/// The lags at which sound first arrives, give or take an error in the offset.
constexpr size_t kFirstLag = 5;
constexpr size_t kEarlyLags = 4;
static_assert(ChannelEstimate::lag(kFirstLag) == -2);
/// From one lag to the next. Each delay is two samples.
constexpr size_t kDelaysALag = kHopSamples;
constexpr size_t kDelays = kEarlyLags * kDelaysALag;
/// The partials of one note share a delay in any performance on the same samples. So a slice of time is
/// compared only with those that are not its neighbours, and that came too lately for two clocks to part.
constexpr Frames kSlice = 12;
constexpr size_t kNearestSlice = 2;
constexpr size_t kFarthestSlice = 15;

}  // namespace

/// A complex value for each delay.
struct ImpulseResponse::Response {
  std::array<float, kDelays> real{};
  std::array<float, kDelays> imaginary{};

  void add(const Response& other, float sign) {
    for (size_t i = 0; i < kDelays; ++i) {
      real[i] += sign * other.real[i];
      imaginary[i] += sign * other.imaginary[i];
    }
  }
};

namespace {

using Response = ImpulseResponse::Response;

std::vector<Response> responses_by_slice(std::span<const ChannelEstimate> estimates) {
  std::vector<Response> responses;
  Transform transform(kWindowSamples);
  for (Frames end = estimates.front().time + kSlice; !estimates.empty(); end += kSlice) {
    const std::span<const ChannelEstimate> slice(
        estimates.begin(), std::ranges::lower_bound(estimates, end, {}, &ChannelEstimate::time));
    estimates = estimates.subspan(slice.size());
    Response& response = responses.emplace_back();
    for (size_t lag = 0; lag < kEarlyLags; ++lag) {
      std::array<Complex, kBins> bins{};
      for (const ChannelEstimate& estimate : slice)
        bins[static_cast<size_t>(estimate.bin)] += estimate.at(kFirstLag + lag);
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
    for (size_t slice = kNearestSlice; slice < responses.size(); ++slice) {
      earlier.add(responses[slice - kNearestSlice], 1);
      if (slice > kFarthestSlice) earlier.add(responses[slice - kFarthestSlice - 1], -1);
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

/// The response at each bin of one lag, as the delays that stand out give it.
using Prediction = std::array<std::array<Complex, kBins>, kEarlyLags>;

Prediction prediction_from(const Response& response, Transform& transform) {
  /// Of the mean power, which is mostly noise.
  constexpr float kStandingOut = 2;
  std::array<float, kDelays> power;
  for (size_t i = 0; i < kDelays; ++i) power[i] = std::norm(Complex(response.real[i], response.imaginary[i]));
  const float floor = kStandingOut * mean_of(power);
  Prediction prediction;
  for (size_t lag = 0; lag < kEarlyLags; ++lag) {
    std::array<Complex, kBins> delays{};
    for (size_t delay = 0; delay < kDelaysALag; ++delay) {
      const size_t i = lag * kDelaysALag + delay;
      if (power[i] > floor)
        delays[(kBins + delay - kDelaysALag / 2) % kBins] =
            Complex(response.real[i], response.imaginary[i]) * (1 - floor / power[i]);
    }
    std::ranges::copy(transform.of_complex(delays), prediction[lag].begin());
  }
  return prediction;
}

}  // namespace

ImpulseResponse::ImpulseResponse(std::span<const ChannelEstimate> estimates)
    : estimates_(estimates), responses_(responses_by_slice(estimates)) {}

ImpulseResponse::~ImpulseResponse() = default;

void ImpulseResponse::measure(std::vector<float>& features) const {
  constexpr size_t kWidest = 64;
  std::vector<Response> agreements = agreements_of(responses_);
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

std::vector<std::complex<float>> ImpulseResponse::agreements_with_the_rest() const {
  std::vector<Complex> agreements;
  Transform transform(kWindowSamples);
  for (size_t slice = 0; slice < responses_.size(); ++slice) {
    Response rest;
    vectorised([&] {
      for (size_t other = 0; other < responses_.size(); ++other) {
        const size_t apart = std::max(slice, other) - std::min(slice, other);
        if (apart >= kNearestSlice && apart <= kFarthestSlice) rest.add(responses_[other], 1);
      }
    });
    const Prediction prediction = prediction_from(rest, transform);
    const Frames end = estimates_.front().time + static_cast<Frames>(slice + 1) * kSlice;
    for (const ChannelEstimate& estimate : estimates_.subspan(agreements.size())) {
      if (estimate.time >= end) break;
      Complex& sum = agreements.emplace_back();
      for (size_t lag = 0; lag < kEarlyLags; ++lag)
        sum += estimate.at(kFirstLag + lag) * std::conj(prediction[lag][static_cast<size_t>(estimate.bin)]);
    }
  }
  return agreements;
}

}  // namespace earmark
