// The two commands that take songs to a device.

#include "app/cli/command.h"
#include "app/cli/console.h"
#include "app/cli/files.h"
#include "app/report/json.h"
#include "app/report/words.h"
#include "app/site/site.h"
#include "core/base/fail.h"
#include "core/catalogue/format.h"
#include "library/audio/byte_source.h"

namespace earmark {
namespace {

/// Its first operand is where it writes, and any others choose songs.
class Exporting : public Command {
 protected:
  std::vector<Option> with_choice(std::vector<Option> others) {
    others.push_back({"--words", "TEXT",
                      "Take only the songs with every word in title, artist, album or path",
                      &options_.words});
    others.push_back({"--compact", "", "Make the catalogue a fifth of the size; it names fewer damaged clips",
                      &options_.compact});
    return others;
  }

  Exported chosen(const Arguments& arguments) {
    options_.paths.assign(arguments.operands.begin() + 1, arguments.operands.end());
    return Library::open(arguments.library).export_catalogue(options_, ProgressBar().control());
  }

  static Exit report(const Arguments& arguments, int64_t songs, size_t bytes) {
    const std::string place = arguments.operands.front();
    arguments.json ? print(exported_json(place, songs, bytes))
                   : print_text(fmt::format("{}: {} in {}", place, counted(songs, "song"),
                                            byte_size(static_cast<double>(bytes))));
    return Exit::done;
  }

 private:
  ExportOptions options_;
};

class ExportCommand final : public Exporting {
 public:
  Description describe() override {
    return {"export",
            "FILE [PATH...]",
            1,
            kAnyNumber,
            "Write the songs, or those at each PATH, as a catalogue for apps and web pages",
            with_choice({}),
            {"earmark export songs.earmark", "earmark export tour.earmark ~/Music/Tour --compact"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::filesystem::path& file = arguments.operands.front();
    check_output(file, {});
    if (std::error_code ignored;
        std::filesystem::exists(file, ignored) &&
        !(std::filesystem::is_regular_file(file, ignored) &&
          kCatalogueMagic.starts_with(open_file(file)->bytes(0, kCatalogueMagic.size()))))
      fail(Error::Kind::input, "{}: not a catalogue, so it is not overwritten", file.string());
    const Exported catalogue = chosen(arguments);
    replace_file(file, catalogue.bytes);
    return report(arguments, std::ssize(catalogue.songs), catalogue.bytes.size());
  }
};

class SiteCommand final : public Exporting {
 public:
  Description describe() override {
    return {
        "site",
        "DIR [PATH...]",
        1,
        kAnyNumber,
        "Write a web page that names the songs, or those at each PATH, on a phone and offline",
        with_choice({{"--title", "TEXT", "Its name, on the page and on a home screen", &title_, "earmark"},
                     {"--package", "DIR", "Take the WebAssembly from earmark's npm package in this folder",
                      &package_}}),
        {"earmark site public", "earmark site public ~/Music/Tour --title Tour"}};
  }

  Exit run(const Arguments& arguments) override {
    const std::filesystem::path& folder = arguments.operands.front();
    std::vector<SiteFile> files = page_files(title_, package_);
    refuse_others_files(folder, files);
    Exported catalogue = chosen(arguments);
    const int64_t songs = std::ssize(catalogue.songs);
    Covers covers = covers_of(catalogue.songs, ProgressBar().control());
    for (const std::string& warning : covers.warnings) warn(warning);
    // The songs go first, so that a run that is killed leaves a folder that is known to be a site.
    std::vector<SiteFile> first = song_files(title_, std::move(catalogue), std::move(covers));
    files.insert(files.begin(), std::make_move_iterator(first.begin()), std::make_move_iterator(first.end()));
    return report(arguments, songs, write_site(folder, files));
  }

 private:
  static void refuse_others_files(const std::filesystem::path& folder, std::vector<SiteFile> page) {
    if (is_edition(folder / kEditionFile)) return;
    page.push_back({std::string(kEditionFile), ""});
    for (const SiteFile& file : page) {
      if (std::error_code ignored; std::filesystem::exists(folder / file.name, ignored))
        fail(Error::Kind::input,
             "{}: earmark did not write it, so it is not overwritten; choose another folder",
             (folder / file.name).string());
    }
  }

  /// Returns their size. The songs of earlier editions go.
  static size_t write_site(const std::filesystem::path& folder, std::span<const SiteFile> files) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) fail(Error::Kind::input, "{}: {}", folder.string(), error.message());
    size_t size = 0;
    for (const auto& [name, bytes] : files) {
      replace_file(folder / name, bytes);
      size += bytes.size();
    }
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      const std::string name = entry.path().filename();
      if (is_song_file(name) && std::ranges::count(files, name, &SiteFile::name) == 0)
        std::filesystem::remove(entry);
    }
    return size;
  }

  std::string title_ = "earmark";
  std::string package_;
};

}  // namespace

std::unique_ptr<Command> export_command() { return std::make_unique<ExportCommand>(); }
std::unique_ptr<Command> site_command() { return std::make_unique<SiteCommand>(); }

}  // namespace earmark
