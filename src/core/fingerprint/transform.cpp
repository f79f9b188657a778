// FFTW takes a millisecond to plan a real transform, and a twentieth of that for a complex one. So a frame's
// even and odd samples go in as the real and imaginary parts of one half as long, and are parted afterwards.

#include "core/fingerprint/transform.h"

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <vector>

#include "core/base/simd.h"

namespace earmark {

/// What FFTW reads and writes. Its output is then parted into its input, and the rest is free for results.
struct Transform::Arrays {
  static constexpr size_t kLine = 16;
  struct alignas(64) Line {
    std::array<float, kLine> values;
  };

  explicit Arrays(size_t size) : half(size / 2), input(size / kLine + 2), output(size / kLine + 2) {}

  fftwf_complex* in() { return reinterpret_cast<fftwf_complex*>(input.data()); }
  fftwf_complex* out() { return reinterpret_cast<fftwf_complex*>(output.data()); }
  float* real() { return reinterpret_cast<float*>(input.data()); }
  float* imaginary() { return real() + half + kLine; }

  size_t half;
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
#ifndef __EMSCRIPTEN__
  fftwf_make_planner_thread_safe();  // the host may be planning too, under no lock of ours
#endif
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

void Transform::take(std::span<const float> frame) {
  auto* const in = reinterpret_cast<float*>(arrays_->in());
  const fftwf_complex* const out = arrays_->out();
  const float* const window = plan_.window.data();
  vectorised([=] {
    const float offset = mean_of(frame);
    for (size_t i = 0; i < frame.size(); ++i) in[i] = (frame[i] - offset) * window[i];
  });
  fftwf_execute_dft(plan_.fft, arrays_->in(), arrays_->out());
  const size_t half = arrays_->half;
  float* const real = arrays_->real();
  float* const imaginary = arrays_->imaginary();
  real[half] = out[0][0];
  imaginary[half] = out[0][1];
  vectorised([=] {
    for (size_t i = 0; i < half; ++i) {
      real[i] = out[i][0];
      imaginary[i] = out[i][1];
    }
  });
}

/// Gives `visit` each bin's number, and twice its real and imaginary parts.
template <class Visit>
void Transform::each_bin(Visit visit) const {
  const size_t half = arrays_->half;
  const float* const cosines = plan_.cosines.data();
  const float* const sines = plan_.sines.data();
  const float* const real = arrays_->real();
  const float* const imaginary = arrays_->imaginary();
  vectorised([=] {
#ifndef __clang__
#pragma GCC ivdep  // the two ends meet only in the last turn
#endif
    for (size_t i = 0; i <= half / 2; ++i) {
      const float even_x = real[i] + real[half - i];
      const float even_y = imaginary[i] - imaginary[half - i];
      const float odd_x = imaginary[i] + imaginary[half - i];
      const float odd_y = real[half - i] - real[i];
      const float turned_x = cosines[i] * odd_x + sines[i] * odd_y;
      const float turned_y = cosines[i] * odd_y - sines[i] * odd_x;
      visit(i, even_x + turned_x, even_y + turned_y);
      visit(half - i, even_x - turned_x, turned_y - even_y);
    }
  });
}

void Transform::power(std::span<const float> frame, std::span<float> bins) {
  take(frame);
  auto* const power = reinterpret_cast<float*>(arrays_->out());
  each_bin([=](size_t bin, float x, float y) { power[bin] = (x * x + y * y) / 4; });
  std::copy_n(power, bins.size(), bins.begin());
}

void Transform::parts(std::span<float> real, std::span<float> imaginary) const {
  auto* const xs = reinterpret_cast<float*>(arrays_->out());
  float* const ys = xs + arrays_->half + Arrays::kLine;
  each_bin([=](size_t bin, float x, float y) {
    xs[bin] = x;
    ys[bin] = y;
  });
  std::copy_n(xs, real.size(), real.begin());
  std::copy_n(ys, imaginary.size(), imaginary.begin());
}

std::span<const std::complex<float>> Transform::of_complex(std::span<const std::complex<float>> values) {
  std::ranges::copy(values, reinterpret_cast<std::complex<float>*>(arrays_->in()));
  fftwf_execute_dft(plan_.fft, arrays_->in(), arrays_->out());
  return {reinterpret_cast<const std::complex<float>*>(arrays_->out()), arrays_->half};
}

}  // namespace earmark
