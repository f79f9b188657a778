#pragma once

// Plays in the formats of other programs.

#include <span>
#include <string>

#include "earmark/types.h"

namespace earmark {

constexpr size_t kMostCueTracks = 99;

/// Any text, quoted. It cannot become a formula.
std::string csv_cell(std::string_view text);
/// The cells album, isrc, musicbrainz_id and reference.
std::string csv_identifiers(const Song& song);

constexpr std::string_view kCsvHeader =
    "start,end,artist,title,path,offset,confidence,score,tempo,pitch,album,isrc,musicbrainz_id,reference,"
    "recording";
constexpr std::string_view kPexHeader =
    "reference_id,query_id,reference_begin,reference_end,query_begin,query_end";
constexpr std::string_view kBafHeader = "query,reference,query_start,query_end,ref_start,ref_end,score";

/// Each of these is one line, without its ending.
std::string csv_row(const std::string& recording, const Play& play);
std::string pex_row(const std::filesystem::path& recording, const Play& play);
std::string baf_row(const std::filesystem::path& recording, const Play& play);
std::string audacity_label(const Play& play);

/// A cue sheet for the file `recording`, with the first kMostCueTracks plays. It must have a track, so with
/// no play, the whole recording is one.
std::string cue_sheet(const std::filesystem::path& recording, std::vector<Play> plays);

}  // namespace earmark
