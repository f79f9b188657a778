#pragma once

#include <memory>
#include <string>
#include <vector>

#include "library/audio/decoder.h"

namespace earmark {

struct InputDevice {
  int number = 0;
  std::string name;
  bool is_default = false;
};

/// The machine's sound input, for one thread.
class Microphone {
 public:
  Microphone() = default;
  Microphone(const Microphone&) = delete;
  Microphone& operator=(const Microphone&) = delete;
  virtual ~Microphone() = default;

  virtual std::vector<InputDevice> devices() = 0;
  /// Starts to record from the device with this number or this in its name; from the default if it is empty.
  virtual InputDevice start(const std::string& device) = 0;
  /// Waits for the next tenth of a second. Throws if the device stops delivering.
  virtual Block read() = 0;
};

/// The entry of the microphone module.
using OpenMicrophone = Microphone*();

}  // namespace earmark
