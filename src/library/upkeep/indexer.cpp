#include "library/upkeep/indexer.h"

#include <sys/stat.h>

#include <cerrno>

#include "core/base/fail.h"
#include "library/audio/audio_files.h"
#include "library/segments/stored.h"
#include "library/segments/upkeep.h"
#include "library/support/encoding.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;
using Status = Added::Status;

bool reads_alike(const FileRow& one, const FileRow& other) {
  return one.title == other.title && one.artist == other.artist && one.details == other.details;
}

/// Another file of the same sound that is no longer at its path.
std::optional<FileRow> absent_twin(Catalogue& catalogue, SongId song) {
  for (const FileRow& twin : catalogue.files_of(song)) {
    const Presence presence = presence_of(twin);
    if (presence == Presence::gone || presence == Presence::folder_away) return twin;
  }
  return std::nullopt;
}

/// Nothing if a song was known when the file was read, and has been removed since.
std::optional<Status> store_part(Ledger& ledger, const Task& task, const Reading::Part& part) {
  Catalogue catalogue = ledger.catalogue();
  FileRow file = part.file;
  const std::optional<SongId> known = catalogue.song_with_digest(part.song.digest);
  if (!known && !part.print) return std::nullopt;
  file.song = known ? *known : add_song(catalogue, part.song, *part.print);
  if (known && part.print && catalogue.lacks_phases(*known))
    catalogue.add_phases(*known, encode_phases(part.print->phases_at(peaks_of(ledger, *known))));
  std::optional<FileRow> before = catalogue.file_at(file.path);
  if (!before && known) before = absent_twin(catalogue, file.song);
  if (before) {
    file.id = before->id;
    apply_labels(pinned_labels(*before), file);
  }
  if (task.labels) apply_labels(*task.labels, file);
  catalogue.put_file(file);
  if (!before) return known ? Status::copy : Status::added;
  if (before->path != file.path) return Status::moved;
  const bool relabelled = (before->details || task.labels) && !reads_alike(*before, file);
  return before->song == file.song && !relabelled ? Status::unchanged : Status::updated;
}

std::optional<Status> store_file(Ledger& ledger, const Task& task, const Reading& reading) {
  Transaction transaction = ledger.write();
  Catalogue catalogue = ledger.catalogue();
  const std::vector<FileRow> before = catalogue.files_under(task.path);
  std::optional<Status> all;
  for (const Reading::Part& part : reading.parts) {
    const std::optional<Status> status = store_part(ledger, task, part);
    if (!status) return std::nullopt;
    all = all.value_or(*status) == status ? status : Status::added;
  }
  if (!before.empty() && all != Status::unchanged) all = Status::updated;
  for (const FileRow& old : before) {
    const auto is_old = [&](const Reading::Part& part) { return part.file.path == old.path; };
    // Its id may have gone to a part, as a twin's does.
    const std::optional<FileRow> left =
        std::ranges::any_of(reading.parts, is_old) ? std::nullopt : catalogue.file_at(old.path);
    if (!left) continue;
    catalogue.remove_file(*left);
    all = Status::updated;
  }
  transaction.commit();
  return all;
}

/// Counts bytes read, from any thread.
class Meter {
 public:
  Meter(std::span<const Task> tasks, const Control& control) : control_(control) {
    progress_.files = tasks.size();
    for (const Task& task : tasks) bytes_ += task.unchanged ? 0 : static_cast<double>(task.size);
  }

  void add(double bytes, size_t files, double seconds = 0) {
    const std::lock_guard lock(mutex_);
    progress_.share = std::clamp(progress_.share + bytes / bytes_, 0.0, 1.0);
    progress_.files_done += files;
    if (progress_.files_done == progress_.files) progress_.share = 1;  // whatever the sum was rounded to
    progress_.seconds = seconds;
    if (control_.on_progress) control_.on_progress(progress_);
  }

 private:
  const Control& control_;
  std::mutex mutex_;
  Progress progress_;
  double bytes_ = 1e-9;
};

}  // namespace

Indexer::Indexer(Ledger& ledger, IndexOptions options, Control control, bool decode)
    : ledger_(ledger),
      options_(std::move(options)),
      control_(std::move(control)),
      decode_(decode),
      sheets_(options_.tag_encoding),
      tags_(options_.tag_encoding) {
  if (!options_.tag_encoding.empty()) check_encoding(options_.tag_encoding);
}

std::vector<Task> Indexer::plan(std::span<const fs::path> operands) {
  const Listing listing = options_.catalogue.empty() ? Listing() : read_listing(options_.catalogue);
  warning_ = listing.warning;
  std::vector<Task> tasks;
  std::error_code ignored;
  for (const fs::path& operand : operands) {
    const fs::path root =
        fs::is_directory(operand, ignored) ? library_path(operand) : library_path(operand).parent_path();
    for (const FoundFile& found : find_audio_files({&operand, 1}, options_.exclude, control_.stop))
      tasks.push_back({library_path(found.path), root, found.error});
  }
  // A row that names no file is a slip, and is reported wherever it points.
  for (const auto& [path, labels] : listing.files) {
    if (operands.empty() || !fs::exists(path, ignored)) tasks.push_back({path, fs::path(path).parent_path()});
  }
  for (Task& task : tasks) {
    check_stop(control_.stop);
    if (const auto row = listing.files.find(task.path); row != listing.files.end())
      task.labels = std::make_shared<Labels>(row->second);
    if (task.error.empty()) examine(task);
  }
  return tasks;
}

void Indexer::examine(Task& task) {
  struct stat status {};
  if (stat(task.path.c_str(), &status) != 0) {
    task.error = fmt::format("{}: {}", task.path, cause(errno));
  } else if (!S_ISREG(status.st_mode)) {
    task.error = fmt::format("{}: a pipe or device; a song must be a file", task.path);
  } else if (std::error_code ignored; fs::equivalent(task.path, ledger_.name(), ignored)) {
    task.error = fmt::format("{}: this is the library itself", task.path);  // closing it would drop its locks
  }
  if (!task.error.empty()) return;
  task.size = status.st_size;
  // Unsigned, as a file may bear any date.
  task.modified = static_cast<int64_t>(static_cast<uint64_t>(status.st_mtim.tv_sec) * 1'000'000'000 +
                                       static_cast<uint64_t>(status.st_mtim.tv_nsec));
  task.sheet = sheets_.beside(task.path);
  task.audio_track = options_.track;
  Catalogue catalogue = ledger_.catalogue();
  const std::vector<FileRow> known = catalogue.files_under(task.path);
  if (known.empty()) return;
  const std::optional<Details>& more = known.front().details;
  if (task.audio_track == 0 && more) task.audio_track = static_cast<int>(more->audio_track);
  const auto is_this_file = [&](const FileRow& row) {
    return row.size == task.size && row.modified == task.modified;
  };
  if (!std::ranges::all_of(known, is_this_file)) return;
  FileRow labelled = known.front();
  if (task.labels) apply_labels(*task.labels, labelled);
  task.unchanged =
      more && more->sheet == (task.sheet ? task.sheet->checksum : 0) &&
      more->audio_track == task.audio_track && options_.tag_encoding.empty() &&
      reads_alike(labelled, known.front()) &&
      std::ranges::none_of(known, [&](const FileRow& row) { return catalogue.lacks_phases(row.song); });
  if (!task.unchanged)
    task.digest = catalogue.song(known.front().song).value_or(SongRow()).digest.substr(0, kDigestBytes);
}

void Indexer::run(std::span<const Task> tasks, const OnAdded& report) {
  const int density = settings_of(ledger_).density;
  Meter meter(tasks, control_);
  // Readers have a connection of their own, as the writer's may be busy with a long merge.
  const std::unique_ptr<Ledger> lookup = tasks.size() > 1 ? ledger_.another() : nullptr;
  std::mutex lookup_mutex;
  const auto is_known = [&](const std::string& digest) {
    const std::lock_guard lock(lookup_mutex);
    Catalogue catalogue = (lookup ? *lookup : ledger_).catalogue();
    const std::optional<SongId> song = catalogue.song_with_digest(digest);
    return song && !catalogue.lacks_phases(*song);
  };
  // So that a failure here need not wait for the long files that other threads are reading.
  std::stop_source stop;
  const std::stop_callback pass_on(control_.stop, [&] { stop.request_stop(); });

  const auto read = [&](size_t i) {
    const Task& task = tasks[i];
    if (task.unchanged || !task.error.empty()) return Outcome<Reading>{std::nullopt, task.error};
    double share = 0;
    const auto advance = [&](const Progress& now) {
      meter.add((now.share - std::exchange(share, now.share)) * static_cast<double>(task.size), 0,
                now.seconds);
    };
    auto reading = or_bad_input([&] {
      return read_file(task, tags_, {density, decode_, is_known, {stop.get_token(), advance}});
    });
    advance({1});
    return reading;
  };
  const auto keep = [&](const Task& task, Outcome<Reading>& reading) {
    check_stop(control_.stop);
    std::optional<Status> status = task.unchanged ? std::optional(Status::unchanged) : std::nullopt;
    while (reading.value && !(status = store_file(ledger_, task, *reading.value))) {
      const ReadOptions afresh{density, decode_, [](const std::string&) { return false; }, {control_.stop}};
      reading = or_bad_input([&] { return read_file(task, tags_, afresh); });
    }
    Added added{task.path, status.value_or(Status::failed), reading.error, std::exchange(warning_, "")};
    if (const std::optional<Reading>& done = reading.value) {
      added.warning += (added.warning.empty() || done->warning.empty() ? "" : "; ") + done->warning;
      added.tracks = done->parts.front().file.is_track() ? static_cast<int>(done->parts.size()) : 0;
    }
    if (report) report(added);
    meter.add(0, 1);
    if (reading.value) index_if_due(ledger_, control_.stop);
  };
  map_in_order(
      tasks.size(), options_.jobs, read,
      [&](size_t i, Outcome<Reading> reading) {
        try {
          keep(tasks[i], reading);
        } catch (...) {
          stop.request_stop();
          throw;
        }
      },
      [&](size_t i) { return tasks[i].unchanged ? 0 : tasks[i].size; });
  settle_index(ledger_, control_.stop);
}

}  // namespace earmark
