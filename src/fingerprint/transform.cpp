#include "fingerprint/transform.h"

#include <fftw3.h>

#include <cmath>
#include <map>
#include <mutex>
#include <vector>

#include "support/simd.h"

namespace earmark {

/// What FFTW reads and writes.
struct Transform::Arrays {
  struct alignas(64) Line {
    std::array<float, 16> values;
  };

  explicit Arrays(size_t size) : input(size / 16), output(size / 16 + 1) {}

  float* in() { return reinterpret_cast<float*>(input.data()); }
  fftwf_complex* out() { return reinterpret_cast<fftwf_complex*>(output.data()); }

  std::vector<Line> input;
  std::vector<Line> output;
};

struct Transform::Plan {
  fftwf_plan fft = nullptr;
  std::vector<float> window;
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
    plan.window[i] = static_cast<float>(
        0.5 - 0.5 * std::cos(2 * std::numbers::pi * static_cast<double>(i) / static_cast<double>(size)));
  }
  plan.fft = fftwf_plan_dft_r2c_1d(static_cast<int>(size), arrays.in(), arrays.out(),
                                   FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
  return plan;
}

Transform::Transform(size_t size) : plan_(shared_plan(size)), arrays_(std::make_unique<Arrays>(size)) {}

Transform::~Transform() = default;

void Transform::power(std::span<const float> frame, std::span<float> bins) {
  float* const in = arrays_->in();
  fftwf_complex* const out = arrays_->out();
  const float* const window = plan_.window.data();
  vectorised([=] {
    const float offset = mean_of(frame);
    for (size_t i = 0; i < frame.size(); ++i) in[i] = (frame[i] - offset) * window[i];
  });
  fftwf_execute_dft_r2c(plan_.fft, in, out);
  vectorised([=] {
    for (size_t i = 0; i < bins.size(); ++i) bins[i] = out[i][0] * out[i][0] + out[i][1] * out[i][1];
  });
}

}  // namespace earmark
