#include "core/judge/impulse_response.h"

#include "core/base/simd.h"

namespace earmark {
namespace {

using Complex = std::complex<float>;

/// The lags at which sound first arrives, give or take an error in the offset.
constexpr size_t kFirstLag = ChannelEstimate::kDirect - 1;
constexpr size_t kEarlyLags = 4;
/// From one lag to the next. Each delay is two samples.
constexpr size_t kDelaysALag = kHopSamples;
/// The partials of one note share a delay in any performance on the same samples. So a slice of time is
/// compared only with those that are not its neighbours, and that are too near for two clocks to part.
constexpr Frames kSlice = 12;
constexpr ptrdiff_t kNearestSlice = 2;
constexpr ptrdiff_t kFarthestSlice = 15;
/// Of the mean power, which is mostly noise.
constexpr float kStandingOut = 2;

using Response = std::array<Complex, kEarlyLags * kDelaysALag>;

Response response_of(std::span<const ChannelEstimate> slice, Transform& transform) {
  Response response;
  for (size_t lag = 0; lag < kEarlyLags; ++lag) {
    std::array<Complex, kBins> bins{};
    for (const ChannelEstimate& estimate : slice)
      bins[static_cast<size_t>(estimate.bin)] += estimate.at(kFirstLag + lag);
    const std::span<const Complex> backwards = transform.of_complex(bins);
    for (size_t delay = 0; delay < kDelaysALag; ++delay)
      response[lag * kDelaysALag + delay] = backwards[(kBins + kDelaysALag / 2 - delay) % kBins];
  }
  return response;
}

/// Keeps only the delays that stand out.
void sift(Response& response) {
  std::array<float, std::tuple_size_v<Response>> power;
  for (size_t i = 0; i < power.size(); ++i)
    power[i] = response[i].real() * response[i].real() + response[i].imag() * response[i].imag() + 1e-9F;
  const float floor = kStandingOut * mean_of(power);
  for (size_t i = 0; i < power.size(); ++i) response[i] *= larger(1 - floor / power[i], 0.0F);
}

}  // namespace

std::vector<std::complex<float>> agreements_with_the_rest(std::span<const ChannelEstimate> estimates) {
  Transform transform(kWindowSamples);
  std::vector<std::span<const ChannelEstimate>> slices;
  std::vector<Response> sums(1);  // of the slices before each
  for (auto first = estimates.begin(); first != estimates.end(); first += std::ssize(slices.back())) {
    const auto end = static_cast<Frames>(estimates.front().time + kSlice * (std::ssize(slices) + 1));
    slices.emplace_back(first, std::ranges::lower_bound(estimates, end, {}, &ChannelEstimate::time));
    Response sum = response_of(slices.back(), transform);
    std::ranges::transform(sum, sums.back(), sum.begin(), std::plus());
    sums.push_back(sum);
  }
  std::vector<Complex> agreements(estimates.size());
  for (ptrdiff_t number = 0; number < std::ssize(slices); ++number) {
    const auto before = [&](ptrdiff_t step) -> const Response& {
      return sums.begin()[std::clamp<ptrdiff_t>(number + step, 0, std::ssize(slices))];
    };
    const std::array ends{&before(-kFarthestSlice), &before(1 - kNearestSlice), &before(kNearestSlice),
                          &before(kFarthestSlice + 1)};
    Response rest;
    vectorised([&] {
      for (size_t i = 0; i < rest.size(); ++i)
        rest[i] = (*ends[1])[i] - (*ends[0])[i] + (*ends[3])[i] - (*ends[2])[i];
      sift(rest);
    });
    for (size_t lag = 0; lag < kEarlyLags; ++lag) {
      std::array<Complex, kBins> delays{};
      for (size_t delay = 0; delay < kDelaysALag; ++delay)
        delays[(kBins + delay - kDelaysALag / 2) % kBins] = rest[lag * kDelaysALag + delay];
      const std::span<const Complex> foretold = transform.of_complex(delays);
      for (const ChannelEstimate& estimate : slices.begin()[number])
        agreements.begin()[&estimate - estimates.data()] +=
            estimate.at(kFirstLag + lag) * std::conj(foretold[static_cast<size_t>(estimate.bin)]);
    }
  }
  return agreements;
}

}  // namespace earmark
