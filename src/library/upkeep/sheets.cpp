#include "library/upkeep/sheets.h"

#include <algorithm>

#include "core/base/fail.h"
#include "library/store/seal.h"
#include "library/support/encoding.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// A sheet may have been written on Windows, before its file was converted, or in another Unicode form.
std::string comparable_stem(std::string_view name) {
  name.remove_prefix(name.find_last_of("/\\") + 1);
  return folded(name.substr(0, name.rfind('.')));
}

}  // namespace

void SheetFinder::read(const std::filesystem::path& cue) {
  const std::string own_stem = folded(guess_text(cue.stem().native()));
  try {
    const std::string bytes = open_file(cue)->bytes(0, kMostCueBytes + 1);
    if (bytes.size() > kMostCueBytes)
      fail(Error::Kind::limit, "{}: larger than the limit of 1 MiB", cue.string());
    std::string text = unmarked_text(bytes, cue);
    if (!is_utf8(text))
      text = to_utf8(text, encoding_.empty() ? "UTF-8" : encoding_.c_str()).value_or(guess_text(text));
    const std::vector<CueFile> files = parse_cue_sheet(text, cue);
    for (const CueFile& file : files) {
      const auto sheet =
          file.tracks.size() > 1 ? std::make_shared<FileCues>(FileCues{file, "", seal_of(bytes)}) : nullptr;
      if (sheet) found_.push_back({files.size() == 1 ? own_stem : "", sheet});
    }
  } catch (const Error& error) {
    if (!is_bad_input(error)) throw;
    found_.push_back({own_stem, std::make_shared<FileCues>(
                                    FileCues{{}, error.what(), seal_of(std::string_view(error.what()))})});
  }
}

std::shared_ptr<const FileCues> SheetFinder::beside(const std::filesystem::path& file) {
  if (std::exchange(folder_, file.parent_path()) != file.parent_path()) {
    std::vector<std::filesystem::path> cues;
    std::error_code error;
    for (std::filesystem::directory_iterator at(folder_, error), end; !error && at != end;
         at.increment(error)) {
      if (std::error_code ignored;
          ascii_lower(at->path().extension().native()) == ".cue" && at->is_regular_file(ignored))
        cues.push_back(at->path());
    }
    std::sort(cues.begin(), cues.end());
    found_.clear();
    for (const auto& cue : cues) read(cue);
  }
  if (found_.empty()) return nullptr;
  const std::string name = guess_text(file.filename().native());
  const std::string stem = comparable_stem(name);
  std::shared_ptr<const FileCues> namesake;
  for (const auto& [own_stem, sheet] : found_) {
    if (comparable_stem(sheet->content.name) == stem) return sheet;
    // The two were renamed together, unless the file that the sheet names is still there.
    std::error_code ignored;
    const bool orphan = !std::filesystem::is_regular_file(folder_ / sheet->content.name, ignored);
    if (!namesake && orphan && (own_stem == stem || own_stem == folded(name))) namesake = sheet;
  }
  return namesake;
}

}  // namespace earmark
