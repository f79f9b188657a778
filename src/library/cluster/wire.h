#pragma once

// Values as bytes, for messages between nodes: numbers as they lie in memory, lowest byte first, and a list
// or a text after its count.

#include <bit>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/fail.h"

namespace earmark {

static_assert(std::endian::native == std::endian::little);

/// Packer and Unpacker have the same calls, so that one function lays out a message for both.
class Packer {
 public:
  template <class Number>
  void number(const Number& value, auto... /*limits*/) {
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }

  void flag(const bool& value) { number(static_cast<uint8_t>(value)); }

  void text(const std::string& value) {
    number(static_cast<uint32_t>(value.size()));
    bytes_ += value;
  }

  template <class Item, class Lay>
  void list(std::vector<Item>& items, size_t /*most*/, Lay lay) {
    number(static_cast<uint32_t>(items.size()));
    for (Item& item : items) lay(item);
  }

  std::string finish() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

/// Throws at anything that is cut short or out of range.
class Unpacker {
 public:
  explicit Unpacker(std::string_view bytes) : rest_(bytes) {}

  template <class Number>
  void number(Number& value) {
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
  }

  template <class Number>
  void number(Number& value, double least, double most) {
    number(value);
    require(static_cast<double>(value) >= least && static_cast<double>(value) <= most);
  }

  void flag(bool& value) { value = take(1)[0] != 0; }
  void text(std::string& value) { value = take(count(rest_.size())); }

  template <class Item, class Lay>
  void list(std::vector<Item>& items, size_t most, Lay lay) {
    for (size_t left = count(most); left > 0; --left) lay(items.emplace_back());
  }

  void finish() const { require(rest_.empty()); }

  static void require(bool sound) {
    if (!sound) fail(Error::Kind::input, "a malformed message; do all the nodes run the same earmark?");
  }

 private:
  size_t count(size_t most) {
    uint32_t value = 0;
    number(value, 0, static_cast<double>(most));
    return value;
  }

  std::string_view take(size_t size) {
    require(size <= rest_.size());
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
};

/// For any type that has `void lay_out(auto& wire)`.
template <class Message>
std::string packed(Message message) {
  Packer packer;
  message.lay_out(packer);
  return packer.finish();
}

template <class Message>
Message unpacked(std::string_view bytes) {
  Message message;
  Unpacker unpacker(bytes);
  message.lay_out(unpacker);
  unpacker.finish();
  return message;
}

}  // namespace earmark
