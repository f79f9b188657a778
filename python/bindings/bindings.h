#pragma once

// What the files of the Python extension share.

#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include <future>

#include "earmark/cluster.h"

namespace earmark {

namespace py = pybind11;

/// Sound on the web. A plain string is always a path, so that no file's name can open a connection.
struct Address {
  std::string url;
};

/// The classes that results come in, and the exceptions.
void bind_values(py::module_& module);

/// Interleaved floats from an array of frames, or of frames by channels.
std::vector<float> samples_in(const py::object& array, int& channels);

/// Python's sound in earmark's terms. Once it is made, it may be read without the GIL.
class GivenSound {
 public:
  GivenSound(const py::object& sound, std::optional<int> rate, int track);
  GivenSound(const GivenSound&) = delete;
  GivenSound& operator=(const GivenSound&) = delete;

  [[nodiscard]] const Audio& audio() const { return audio_; }

 private:
  py::bytes kept_;
  std::string wave_;
  Audio audio_;
};

using OnProgress = std::function<void(const Progress&)>;

/// Runs `work(control)` without the GIL. Python notices Ctrl-C only while it runs itself, so the work has a
/// thread of its own, and this one looks up now and then.
template <class Work>
auto interruptibly(Work work, const OnProgress& on_progress = {}) {
  std::stop_source stop;
  const Control control{stop.get_token(), on_progress};
  auto result = std::async(std::launch::async, [&] { return work(control); });
  for (;;) {
    if (const py::gil_scoped_release others;
        result.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready)
      break;
    if (PyErr_CheckSignals() == 0) continue;
    const py::error_scope interruption;
    const py::gil_scoped_release others;
    stop.request_stop();
    result.wait();
    break;
  }
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  return result.get();
}

}  // namespace earmark
