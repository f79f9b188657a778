#pragma once

// The JSON that the command line prints and the server sends. Each function gives one object on one line.
// A name that is not UTF-8 gets U+FFFD for its stray bytes, and its true bytes in a field ending in _hex.

#include <span>
#include <string>

#include "app/eval/trial.h"
#include "earmark/cluster.h"

namespace earmark {

/// `with_candidates` is for --top.
std::string answer_json(const std::string& clip, const Answer& answer, bool with_candidates);
/// The same for someone who may not learn where files are.
std::string public_answer_json(const std::string& clip, const Answer& answer, bool with_candidates);
std::string failed_clip_json(const std::string& clip, const std::string& error);
std::string play_json(const std::string& recording, const Play& play);
std::string passage_json(const std::string& recording, const Passage& passage);
std::string repeat_json(const Repeat& repeat);
std::string stretch_json(const SharedStretch& stretch);
std::string added_json(const Added& added);
std::string removed_json(const Song& song);
std::string song_json(const Song& song);
std::string song_page_json(std::span<const Song> songs, int64_t total, int64_t offset, int64_t limit);
std::string summary_json(const Summary& summary);
std::string trial_json(const Trial& trial);
std::string threshold_json(const Threshold& threshold);
std::string duplicates_json(const DuplicateGroup& group);
std::string stats_json(const Stats& stats);
std::string health_json(const Health& health, const std::optional<Repair>& repair);
/// For `backup` and `restore`.
std::string copy_json(const std::string& file, int64_t songs);
/// For `export` and `site`.
std::string exported_json(const std::string& place, int64_t songs, size_t bytes);
std::string queued_json(size_t jobs);
std::string cluster_json(const ClusterStatus& status, bool whole);
std::string device_json(int number, const std::string& name, bool is_default);
/// {"key": "text"}
std::string message_json(const char* key, const std::string& text);

const char* name_of(Added::Status status);

}  // namespace earmark
