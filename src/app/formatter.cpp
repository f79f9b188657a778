// The compiled part of fmt, for the program alone: fmt's shared library would load the shared C++ library,
// which the program does without. Whatever this leaves out is still taken from there.

#define FMT_HEADER_ONLY
#include <fmt/format.h>

namespace {

[[gnu::used]] std::string (*const formatter)(fmt::string_view, fmt::format_args) = fmt::vformat;

}  // namespace
