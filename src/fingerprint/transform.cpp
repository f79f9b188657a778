// FFTW takes a millisecond to plan a real transform, and a twentieth of that for a complex one. So a frame's
// even and odd samples go in as the real and imaginary parts of one half as long, and are parted afterwards.

#include "fingerprint/transform.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <vector>

#include "support/simd.h"

namespace earmark {

/// What FFTW reads and writes.
struct Transform::Arrays {
  static constexpr size_t kLine = 16;
  struct alignas(64) Line {
    std::array<float, kLine> values;
  };

  explicit Arrays(size_t size) : input(size / kLine + 2), output(size / kLine) {}

  fftwf_complex* in() { return reinterpret_cast<fftwf_complex*>(input.data()); }
  fftwf_complex* out() { return reinterpret_cast<fftwf_complex*>(output.data()); }

  std::vector<Line> input;
  std::vector<Line> output;
};

struct Transform::Plan {
  fftwf_plan fft = nullptr;
  std::vector<float> window;
  /// Of the angle by which one sample's delay turns each bin.
  std::vector<float> cosines;
  std::vector<float> sines;
};

/// One plan of each size serves every thread: running a plan is thread-safe.
const Transform::Plan& Transform::shared_plan(size_t size) {
  static std::mutex mutex;
  static auto& plans = *new std::map<size_t, Plan>;  // threads may outlive the static destructors
  const std::lock_guard lock(mutex);
  Plan& plan = plans[size];
  if (plan.fft != nullptr) return plan;
  fftwf_make_planner_thread_safe();  // the host may be planning too, under no lock of ours
  Arrays arrays(size);
  plan.window.resize(size);
  for (size_t i = 0; i < size; ++i) {
    const double angle = 2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(size);
    plan.window[i] = static_cast<float>(0.5 - 0.5 * std::cos(angle));
    if (i > size / 4) continue;
    plan.cosines.push_back(static_cast<float>(std::cos(angle)));
    plan.sines.push_back(static_cast<float>(std::sin(angle)));
  }
  plan.fft = fftwf_plan_dft_1d(static_cast<int>(size / 2), arrays.in(), arrays.out(), FFTW_FORWARD,
                               FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  return plan;
}

Transform::Transform(size_t size) : plan_(shared_plan(size)), arrays_(std::make_unique<Arrays>(size)) {}

Transform::~Transform() = default;

void Transform::power(std::span<const float> frame, std::span<float> bins) {
  auto* const in = reinterpret_cast<float*>(arrays_->in());
  fftwf_complex* const out = arrays_->out();
  const float* const window = plan_.window.data();
  vectorised([=] {
    const float offset = mean_of(frame);
    for (size_t i = 0; i < frame.size(); ++i) in[i] = (frame[i] - offset) * window[i];
  });
  fftwf_execute_dft(plan_.fft, arrays_->in(), out);
  const size_t half = frame.size() / 2;
  const float* const cosines = plan_.cosines.data();
  const float* const sines = plan_.sines.data();
  // Both of FFTW's arrays are used again: the input for the two parts, and the output for the power.
  float* const real = in;
  float* const imaginary = in + half + Arrays::kLine;
  auto* const power = reinterpret_cast<float*>(out);
  real[half] = out[0][0];
  imaginary[half] = out[0][1];
  vectorised([=] {
    for (size_t i = 0; i < half; ++i) {
      real[i] = out[i][0];
      imaginary[i] = out[i][1];
    }
    const auto quarter_norm = [](float x, float y) { return (x * x + y * y) / 4; };
#ifndef __clang__
#pragma GCC ivdep  // the two ends of `power` meet only in the last turn
#endif
    for (size_t i = 0; i <= half / 2; ++i) {
      const float even_x = real[i] + real[half - i];
      const float even_y = imaginary[i] - imaginary[half - i];
      const float odd_x = imaginary[i] + imaginary[half - i];
      const float odd_y = real[half - i] - real[i];
      const float turned_x = cosines[i] * odd_x + sines[i] * odd_y;
      const float turned_y = cosines[i] * odd_y - sines[i] * odd_x;
      power[i] = quarter_norm(even_x + turned_x, even_y + turned_y);
      power[half - i] = quarter_norm(even_x - turned_x, even_y - turned_y);
    }
  });
  std::copy_n(power, bins.size(), bins.begin());
}

}  // namespace earmark
