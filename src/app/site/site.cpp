#include "app/site/site.h"

#include "app/report/json_values.h"
#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "library/audio/byte_source.h"
#include "library/support/asset.h"
#include "library/support/module.h"

namespace earmark {

std::span<const Asset> site_assets();

namespace {

constexpr std::string_view kServiceWorker = "service-worker.js";
constexpr std::string_view kEditionStart = R"({"generator":"earmark",)";

/// Its name changes with its content, so that no cache can give a stale one.
SiteFile named_by_content(std::string_view kind, std::string bytes) {
  std::string name = fmt::format("{}-{:016x}.bin", kind, hashing::checksum(bytes, 0));
  return {std::move(name), std::move(bytes)};
}

std::string manifest_of(const std::string& title) {
  Json icons = Json::array();
  for (const int side : {192, 512})
    icons.push_back({{"src", fmt::format("icon-{}.png", side)},
                     {"sizes", fmt::format("{0}x{0}", side)},
                     {"type", "image/png"}});
  return line_of({{"name", title},
                  {"start_url", "."},
                  {"display", "standalone"},
                  {"background_color", "#faf8f5"},
                  {"theme_color", "#c2410c"},
                  {"icons", icons}});
}

SiteFile package_file(const std::filesystem::path& package, const char* name) {
  const std::filesystem::path path = (package.empty() ? module_path("wasm") : package) / name;
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) {
    fail(Error::Kind::system, "{}",
         package.empty()
             ? "this earmark has no WebAssembly for a site; run tools/wasm in its source, or give --package"
             : fmt::format("{}: not earmark's npm package, as it lacks {}", package.string(), name));
  }
  const auto file = open_file(path);
  return {name, file->bytes(0, static_cast<size_t>(file->size().value_or(0)))};
}

}  // namespace

std::vector<SiteFile> page_files(const std::string& title, const std::filesystem::path& package) {
  std::vector<SiteFile> files{{"manifest.json", manifest_of(title)}};
  for (const char* const name : {"earmark.js", "earmark-core.js", "earmark-core.wasm"})
    files.push_back(package_file(package, name));
  std::string_view service_worker;
  for (const auto& [name, bytes] : site_assets()) {
    if (name == kServiceWorker) {
      service_worker = bytes;
    } else {
      files.push_back({std::string(name), std::string(bytes)});
    }
  }
  Json names = Json::array();
  uint64_t checksum = 0;
  for (const SiteFile& file : files) {
    names.push_back(file.name);
    checksum = hashing::checksum(file.bytes, checksum);
  }
  const Json page{{"files", names}, {"checksum", fmt::format("{:016x}", checksum)}};
  files.push_back(
      {std::string(kServiceWorker), fmt::format("const PAGE = {};\n{}", line_of(page), service_worker)});
  return files;
}

std::vector<SiteFile> song_files(const std::string& title, Exported catalogue, Covers covers) {
  std::vector<SiteFile> files;
  Json edition{{"generator", "earmark"}, {"title", title}, {"songs", catalogue.songs.size()}};
  for (const auto& [kind, bytes] : {std::pair("catalogue", &catalogue.bytes), {"covers", &covers.bytes}}) {
    const SiteFile& file = files.emplace_back(named_by_content(kind, std::move(*bytes)));
    edition[kind] = {{"name", file.name}, {"bytes", file.bytes.size()}};
  }
  edition["pictures"] = Json::object();
  for (const auto& [id, place] : covers.places) edition["pictures"][std::to_string(id)] = place;
  files.push_back({std::string(kEditionFile), line_of(edition)});
  return files;
}

bool is_song_file(std::string_view name) {
  constexpr size_t kDigits = 16;
  const size_t dash = name.find('-');
  return (name.starts_with("catalogue-") || name.starts_with("covers-")) &&
         name.find_first_not_of("0123456789abcdef", dash + 1) == dash + 1 + kDigits &&
         name.substr(dash + 1 + kDigits) == ".bin";
}

bool is_edition(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file, ignored) &&
         open_file(file)->bytes(0, kEditionStart.size()) == kEditionStart;
}

}  // namespace earmark
