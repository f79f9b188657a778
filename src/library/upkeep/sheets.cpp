#include "library/upkeep/sheets.h"

#include <algorithm>

#include "core/base/fail.h"
#include "library/store/seal.h"
#include "library/support/encoding.h"
#include "library/support/text.h"
#include "library/table/table.h"

namespace earmark {
namespace {

std::string comparable(std::string_view name) { return is_utf8(name) ? folded(name) : ascii_lower(name); }

/// A sheet may have been written on Windows, before its file was converted, or in another Unicode form. Every
/// code page is tried, so that a wrong guess does not part a file from its sheet.
std::vector<std::string> stems_of(const std::string& name, const std::string& encoding) {
  std::vector<std::string> stems;
  for (const std::filesystem::path& spelling :
       spellings_of(name, is_utf8(name) ? std::vector<std::string>() : with_code_pages(encoding)))
    stems.push_back(comparable(spelling.stem().native()));
  return stems;
}

}  // namespace

Tags with_sheet(Tags tags, const FileCues* beside) {
  FileCues sheet = beside != nullptr ? *beside : FileCues();
  if (!sheet.warning.empty()) tags.warning += (tags.warning.empty() ? "" : "; ") + sheet.warning;
  if (!tags.cue_sheet.empty() && sheet.content.tracks.empty()) {
    // One that cannot be read is reported where the file is split.
    const auto files = or_bad_input([&] { return parse_cue_sheet(tags.cue_sheet, ""); }).value;
    if (files && files->size() == 1 && files->front().tracks.size() > 1) return tags;
    if (files && files->size() == 1 && !sheet.only_track)
      sheet = {.content = files->front(), .only_track = files->front().tracks.front()};
  }
  // An album in many files is tagged file by file, often long after its sheet was written.
  if (!sheet.only_track || (sheet.of_many_files && !tags.from_name)) return tags;
  const CueTrack& track = *sheet.only_track;
  for (const auto& [field, text] :
       {std::pair(&tags.title, track.title), std::pair(&tags.artist, sheet.content.performer),
        std::pair(&tags.artist, track.performer), std::pair(&tags.album, sheet.content.album),
        std::pair(&tags.isrc, track.isrc)}) {
    if (!tidy(text).empty()) *field = tidy(text);
  }
  return tags;
}

void SheetFinder::read(const std::filesystem::path& cue) {
  const std::string own_stem = comparable(cue.stem().native());
  try {
    const std::string bytes = open_file(cue)->bytes(0, kMostCueBytes + 1);
    if (bytes.size() > kMostCueBytes)
      fail(Error::Kind::limit, "{}: larger than the limit of 1 MiB", cue.string());
    const std::string raw = unmarked_text(bytes, cue);
    const std::string guess = guess_encoding(raw);
    const std::vector<CueFile> files = parse_cue_sheet(raw, cue);
    for (const CueFile& file : files) {
      FileCues sheet{.content = file, .checksum = seal_of(bytes), .of_many_files = files.size() > 1};
      std::vector<std::string*> texts{&sheet.content.album, &sheet.content.performer};
      for (CueTrack& track : sheet.content.tracks)
        texts.insert(texts.end(), {&track.title, &track.performer});
      for (std::string* const text : texts) {
        const Decoded decoded = decode_text(*text, guess == "UTF-8" ? "" : encoding_, guess);
        *text = decoded.text;
        if (sheet.warning.empty() && !decoded.doubt.empty())
          sheet.warning = encoding_warning(cue, decoded.doubt, tidy(*text));
      }
      if (file.tracks.size() == 1) sheet.only_track = std::exchange(sheet.content.tracks, {}).front();
      // One that splits the file comes before one that only names it.
      found_.insert(sheet.only_track
                        ? found_.end()
                        : std::ranges::find_if(
                              found_, [](const Found& one) { return one.sheet->only_track.has_value(); }),
                    {files.size() == 1 ? own_stem : "", stems_of(file.name, encoding_),
                     std::make_shared<FileCues>(sheet)});
    }
  } catch (const Error& error) {
    if (!is_bad_input(error)) throw;
    found_.push_back(
        {own_stem,
         {},
         std::make_shared<FileCues>(FileCues{{}, error.what(), seal_of(std::string_view(error.what()))})});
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
    // A folder that may be entered and not listed never shows a sheet.
    if (error && error != std::errc::permission_denied)
      fail(Error::Kind::input, "{}: cannot look for cue sheets: {}", folder_.string(), error.message());
    std::sort(cues.begin(), cues.end());
    found_.clear();
    for (const auto& cue : cues) read(cue);
  }
  if (found_.empty()) return nullptr;
  const std::vector<std::string> stems = stems_of(file.filename(), encoding_);
  std::shared_ptr<const FileCues> namesake;
  for (const auto& [own_stem, named, sheet] : found_) {
    if (std::ranges::find_first_of(named, stems) != named.end()) return sheet;
    // The two were renamed together, unless the file that the sheet names is still there.
    std::error_code ignored;
    const bool orphan = !std::filesystem::is_regular_file(folder_ / sheet->content.name, ignored);
    if (!namesake && orphan &&
        (own_stem == stems.front() || own_stem == comparable(file.filename().native())))
      namesake = sheet;
  }
  return namesake;
}

}  // namespace earmark
