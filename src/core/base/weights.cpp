#include "core/base/weights.h"

#include "core/base/fail.h"

namespace earmark {
namespace {

constexpr size_t kAlignment = 64;

[[noreturn]] void misfit(std::string_view model, std::string_view how) {
  fail(Error::Kind::system, "{}.weights does not fit this build: {}; tools/fit/run makes it anew", model,
       how);
}

}  // namespace

std::string names_of(std::span<const Feature> features) {
  std::string names;
  for (const auto& [name, width] : features) {
    names.append(names.empty() ? "" : " ").append(name);
    if (width > 1) names += fmt::format("*{}", width);
  }
  return names;
}

Weights::Weights(std::string_view file, std::string_view model, int version) : model_(model) {
  const size_t end = file.find("\n\n");
  if (end == std::string_view::npos) misfit(model, "it has no header");
  lines_ = file.substr(0, end + 1);
  file.remove_prefix(std::min((end + 1 + kAlignment) / kAlignment * kAlignment, file.size()));
  numbers_ = {reinterpret_cast<const float*>(file.data()), file.size() / sizeof(float)};
  expect_line(fmt::format("{} {}", model, version));
}

void Weights::expect(std::string_view name, std::span<const Feature> features) {
  expect_line(fmt::format("{}: {}", name, names_of(features)));
}

std::span<const float> Weights::take(std::string_view name, std::initializer_list<size_t> shape) {
  expect_line(fmt::format("{} {}", name, fmt::join(shape, " ")));
  size_t count = 1;
  for (const size_t size : shape) count *= size;
  if (count > numbers_.size()) misfit(model_, fmt::format("it ends within {}", name));
  const std::span<const float> taken = numbers_.first(count);
  numbers_ = numbers_.subspan(count);
  return taken;
}

void Weights::finish() {
  expect_line("");
  if (!numbers_.empty()) misfit(model_, "it is longer than its header says");
}

void Weights::expect_line(std::string_view line) {
  const std::string_view found = lines_.substr(0, lines_.find('\n'));
  if (found != line) misfit(model_, fmt::format(R"(it has "{}" where the code needs "{}")", found, line));
  lines_.remove_prefix(std::min(found.size() + 1, lines_.size()));
}

}  // namespace earmark
