#pragma once

#include <filesystem>
#include <string_view>

namespace earmark {

/// Whether the process has loaded a shared library with this in its name.
bool is_loaded(const char* library);

/// Where a file of the modules' folder is: beside the program, or else where that is installed.
std::filesystem::path module_path(std::string_view file);

/// Loads our module `name` for the life of the process and returns its `symbol`. Modules wrap the
/// libraries that are slow to link, so that a command that does not use them starts at once: a clean clip
/// takes seven times as long with all of them loaded.
void* module_symbol(std::string_view name, const char* symbol);

template <class Function>
Function* module_function(std::string_view name, const char* symbol) {
  return reinterpret_cast<Function*>(module_symbol(name, symbol));
}

}  // namespace earmark
