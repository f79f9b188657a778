#include <pybind11/numpy.h>

#include "bindings.h"

namespace earmark {
namespace {

/// A WAV file of floats. Its lengths are those of a stream, so that it may be of any size.
std::string wave_of(const std::vector<float>& samples, int rate, int channels) {
  const auto width = static_cast<uint32_t>(channels);
  const auto speed = static_cast<uint32_t>(rate);
  constexpr uint32_t kFloats = 3;
  const std::array<uint32_t, 5> format{16, kFloats | width << 16U, speed, 4 * width * speed,
                                       4 * width | 32U << 16U};
  std::string wave = "RIFF\xFF\xFF\xFF\xFFWAVEfmt ";
  wave.append(reinterpret_cast<const char*>(format.data()), sizeof format).append("data\xFF\xFF\xFF\xFF");
  return wave.append(reinterpret_cast<const char*>(samples.data()), sizeof(float) * samples.size());
}

}  // namespace

std::vector<float> samples_in(const py::object& array, int& channels) {
  constexpr py::ssize_t kMostChannels = 64;
  py::array given = py::module_::import("numpy").attr("asarray")(array);
  const char kind = given.dtype().kind();
  if (given.ndim() < 1 || given.ndim() > 2 || (kind != 'f' && kind != 'i' && kind != 'u'))
    throw py::type_error("samples are an array of numbers, with the shape (frames,) or (frames, channels)");
  if (given.ndim() == 2 && given.shape(1) > kMostChannels && given.shape(0) <= kMostChannels)
    given = given.attr("T");  // as librosa has them
  channels = given.ndim() == 2 ? static_cast<int>(given.shape(1)) : 1;
  const py::array_t<float, py::array::c_style | py::array::forcecast> floats(given);
  std::vector<float> samples(floats.data(), floats.data() + floats.size());
  // Whole numbers of 64 bits are Python's own, whose scale is anyone's guess; only the ratios matter.
  const float half =
      kind == 'f' ? 1
                  : std::ldexp(1.0F, given.itemsize() == 8 ? 15 : 8 * static_cast<int>(given.itemsize()) - 1);
  for (float& sample : samples) sample = sample / half - (kind == 'u' ? 1.0F : 0.0F);
  return samples;
}

GivenSound::GivenSound(const py::object& sound, std::optional<int> rate, int track) {
  const bool encoded = py::isinstance<py::bytes>(sound) || py::isinstance<py::bytearray>(sound) ||
                       py::isinstance<py::memoryview>(sound);
  if (py::isinstance<Address>(sound)) {
    audio_ = Audio::address(sound.cast<Address>().url);
  } else if (py::isinstance<py::str>(sound) || py::hasattr(sound, "__fspath__")) {
    audio_ = Audio::file(sound.cast<std::filesystem::path>());
  } else if (encoded || py::hasattr(sound, "read")) {
    kept_ = py::module_::import("builtins").attr("bytes")(encoded ? sound : sound.attr("read")());
    audio_ = Audio::bytes(std::string_view(kept_));
  } else if (!rate) {
    throw py::type_error(
        "sound is a path, the bytes of a file, an open file, an Address, or an array of samples with rate=");
  } else {
    int channels = 1;
    const std::vector<float> samples = samples_in(sound, channels);
    if (*rate <= 0) throw Error(Error::Kind::input, "the rate must be above 0");
    wave_ = wave_of(samples, *rate, channels);
    audio_ = Audio::bytes(wave_, "the samples");
  }
  audio_.track = track;
}

}  // namespace earmark
