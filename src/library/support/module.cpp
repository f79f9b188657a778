#include "library/support/module.h"

#include <dlfcn.h>
#include <link.h>

#include <cstring>
#include <filesystem>

#include "core/base/fail.h"

namespace earmark {
namespace {

constexpr std::string_view kModuleFolder = "earmark-modules";

/// The folder of the program, shared library or module that holds this code.
std::filesystem::path own_folder() {
  Dl_info info{};
  link_map* map = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_folder), &info, reinterpret_cast<void**>(&map), RTLD_DL_LINKMAP);
  const bool in_library = map != nullptr && map->l_name[0] != '\0';
  std::error_code ignored;
  return std::filesystem::canonical(in_library ? map->l_name : "/proc/self/exe", ignored).parent_path();
}

}  // namespace

bool is_loaded(const char* library) {
  const auto has_name = [](dl_phdr_info* info, size_t /*size*/, void* name) {
    return std::strstr(info->dlpi_name, static_cast<const char*>(name)) != nullptr ? 1 : 0;
  };
  return dl_iterate_phdr(has_name, const_cast<char*>(library)) != 0;
}

std::filesystem::path module_path(std::string_view file) {
  std::filesystem::path home = own_folder();
  if (home.filename() == kModuleFolder) home = home.parent_path();  // one module loads another
  const auto beside = home / kModuleFolder / file;
  std::error_code ignored;
  return std::filesystem::exists(beside, ignored) ? beside : home / EARMARK_BIN_TO_LIB / kModuleFolder / file;
}

void* module_symbol(std::string_view name, const char* symbol) {
  const std::filesystem::path path = module_path(fmt::format("{}.so", name));
  void* const module = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* const address = module != nullptr ? dlsym(module, symbol) : nullptr;
  if (address == nullptr) {
    fail(Error::Kind::system, "cannot load the {} module ({}); install earmark again", name, dlerror());
  }
  return address;
}

}  // namespace earmark
