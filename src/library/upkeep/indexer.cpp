#include "library/upkeep/indexer.h"

#include <sys/stat.h>

#include <cerrno>

#include "core/base/fail.h"
#include "library/audio/audio_files.h"
#include "library/segments/stored.h"
#include "library/support/encoding.h"
#include "library/support/parallel.h"
#include "library/support/stop.h"
#include "library/upkeep/batch.h"
#include "library/upkeep/filer.h"
#include "library/upkeep/presence.h"
#include "library/upkeep/songs.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;
using Status = Added::Status;

/// A file on its way into the library.
struct Arrival {
  const Task* task;
  Outcome<Reading> reading;
  std::optional<Status> status = {};
};

/// All in one transaction, or none. Returns the first that must be read again, or else their end.
auto store_all(Ledger& ledger, Filer& filer, std::span<Arrival> arrivals) {
  std::optional<Transaction> transaction;
  for (auto each = arrivals.begin(); each != arrivals.end(); ++each) {
    each->status = each->task->unchanged ? Status::unchanged : Status::failed;
    if (!each->reading.value) continue;
    if (!transaction) transaction.emplace(ledger.connection(), Transaction::Kind::write);
    each->status = filer.store(*each->task, *each->reading.value);
    if (!each->status) return each;
  }
  if (transaction) transaction->commit();
  return arrivals.end();
}

/// Counts bytes read, from any thread.
class Meter {
 public:
  Meter(std::span<const Task> tasks, const Control& control) : control_(control) {
    progress_.files = tasks.size();
    for (const Task& task : tasks) bytes_ += task.unchanged ? 0 : static_cast<double>(task.mark.size);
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
  // Folder by folder, so that each is searched for cue sheets once.
  std::vector<std::reference_wrapper<Task>> by_folder(tasks.begin(), tasks.end());
  std::ranges::stable_sort(by_folder, {}, [](const Task& task) {
    return std::string_view(task.path).substr(0, task.path.rfind('/'));
  });
  const auto given = std::make_shared<const Labels>(labels_of(options_.details));
  for (Task& task : by_folder) {
    check_stop(control_.stop);
    if (!std::ranges::all_of(*given, &std::string::empty)) task.labels = given;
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
  }
  if (!task.error.empty()) return;
  task.mark = FileMark::from(status);
  task.drive = drives_.of(fs::path(task.path).parent_path());
  task.sheet = sheets_.beside(task.path);
  task.audio_track = options_.track;
  Catalogue catalogue = ledger_.catalogue();
  const std::vector<FileRow> known = catalogue.files_under(task.path);
  if (known.empty()) return;
  const std::optional<Details>& more = known.front().details;
  if (task.audio_track == 0 && more) task.audio_track = static_cast<int>(more->audio_track);
  if (!std::ranges::all_of(known, [&](const FileRow& row) { return is_as_indexed(row, task.mark); })) return;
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
      meter.add((now.share - std::exchange(share, now.share)) * static_cast<double>(task.mark.size), 0,
                now.seconds);
    };
    auto reading = or_bad_input([&] {
      return read_file(task, tags_, {density, decode_, is_known, {stop.get_token(), advance}});
    });
    advance({1});
    return reading;
  };
  const auto announce = [&](const Arrival& arrival) {
    const Outcome<Reading>& reading = arrival.reading;
    Added added{arrival.task->path, arrival.status.value(), reading.error, std::exchange(warning_, "")};
    if (const std::optional<Reading>& done = reading.value) {
      added.warning += (added.warning.empty() || done->warning.empty() ? "" : "; ") + done->warning;
      added.tracks = done->parts.front().file.is_track() ? static_cast<int>(done->parts.size()) : 0;
    }
    if (report) report(added);
    meter.add(0, 1);
  };
  Filer filer(ledger_);
  Batch<Arrival> batch(ledger_, control_.stop, [&](std::span<Arrival> rest) {
    while (!rest.empty()) {
      // What comes before a file that must be read again is stored without it.
      std::span<Arrival> some = rest;
      for (auto end = some.end(); (end = store_all(ledger_, filer, some)) != some.end(); filer.forget())
        some = {some.begin(), end};
      std::ranges::for_each(some, announce);
      rest = rest.subspan(some.size());
      if (rest.empty()) break;
      const ReadOptions afresh{density, decode_, [](const std::string&) { return false; }, {control_.stop}};
      rest.front().reading = or_bad_input([&] { return read_file(*rest.front().task, tags_, afresh); });
    }
  });
  map_in_order(
      tasks.size(), options_.jobs, read,
      [&](size_t i, Outcome<Reading> reading) {
        try {
          check_stop(control_.stop);
          batch.add({&tasks[i], std::move(reading)});
        } catch (...) {
          stop.request_stop();
          throw;
        }
      },
      [&](size_t i) { return tasks[i].unchanged ? 0 : tasks[i].mark.size; });
  batch.finish();
}

}  // namespace earmark
