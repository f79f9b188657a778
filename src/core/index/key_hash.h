#pragma once

#include "core/fingerprint/keys.h"

namespace earmark {

/// A key after hashing. Only f1:f2 is scattered, by a multiplication that loses nothing, so the hash
/// stands for the key. Keys that differ in Δt alone stay neighbours, since a clip asks for them together.
using KeyHash = uint32_t;
constexpr KeyHash kKeyHashes = 1U << kKeyBits;

constexpr KeyHash hash_key(Key key) {
  constexpr uint32_t kGoldenRatio = 81007;  // 2^17 / φ, odd
  return ((key >> kStepBits) * kGoldenRatio << kStepBits | key % (1U << kStepBits)) % kKeyHashes;
}

}  // namespace earmark
