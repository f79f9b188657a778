#include "library/indexer.h"

#include <sys/stat.h>

#include <cerrno>

#include "audio/audio_files.h"
#include "audio/audio_reader.h"
#include "audio/file_digest.h"
#include "audio/tags.h"
#include "fingerprint/peak_blob.h"
#include "fingerprint/peak_picker.h"
#include "index/stored.h"
#include "index/upkeep.h"
#include "library/presence.h"
#include "library/songs.h"
#include "support/fail.h"
#include "support/parallel.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;
using Status = Added::Status;

constexpr double kShortestSongSeconds = 0.5;

/// A file to visit. There is one for every file, so it is small.
struct Task {
  std::string path;
  std::string error;
  uint32_t root = 0;
  int64_t size = 0;
  int64_t modified = 0;
  bool unchanged = false;
};

/// A file that has been read, and waits to be stored.
struct Reading {
  FileRow file;
  SongRow song;
  std::optional<std::string> peaks;  ///< nothing if the library has these bytes already
  std::string warning;
};

Task plan(Store& store, const FoundFile& found, uint32_t root) {
  Task task{library_path(found.path), found.error, root};
  struct stat status {};
  if (!task.error.empty()) return task;
  if (stat(task.path.c_str(), &status) != 0) {
    task.error = fmt::format("{}: {}", task.path, cause(errno));
  } else if (!S_ISREG(status.st_mode)) {
    task.error = fmt::format("{}: a pipe or device; a song must be a file", task.path);
  } else if (std::error_code ignored; fs::equivalent(task.path, store.path(), ignored)) {
    task.error = fmt::format("{}: this is the library itself", task.path);  // closing it would drop its locks
  } else {
    task.size = status.st_size;
    // Unsigned, as a file may bear any date.
    task.modified = static_cast<int64_t>(static_cast<uint64_t>(status.st_mtim.tv_sec) * 1'000'000'000 +
                                         static_cast<uint64_t>(status.st_mtim.tv_nsec));
    const std::optional<FileRow> known = store.catalogue().file_at(task.path);
    task.unchanged = known && known->size == task.size && known->modified == task.modified;
  }
  return task;
}

void fingerprint(AudioReader& audio, int density, Reading& reading) {
  PeakPicker picker(density);
  Spectrogram spectrogram([&](const Spectrum& spectrum) { picker.push(spectrum); });
  for (auto samples = audio.read(); !samples.empty(); samples = audio.read()) spectrogram.push(samples);
  spectrogram.finish();
  if (audio.seconds() < kShortestSongSeconds) {
    fail(Error::Kind::input, "{}: too short to use ({:.2f} s; a song needs {} s)", audio.name(),
         audio.seconds(), kShortestSongSeconds);
  }
  const Peaks peaks = picker.finish();
  reading.peaks = encode_peaks(peaks);
  reading.song.milliseconds = std::llround(1000 * audio.seconds());
  reading.song.format = audio.header().format;
  reading.warning = peaks.empty() ? fmt::format("{}: only silence, so no clip will match it", audio.name())
                                  : audio.warning();
}

/// `is_known(digest)` spares the decoding of sound that the library has.
template <class IsKnown>
Outcome<Reading> read_file(const Task& task, const std::string& root, int density, IsKnown is_known) {
  return or_bad_input([&] {
    Reading reading;
    AudioReader audio(open_file(task.path), kSampleRate,
                      kLongestSongSeconds);  // refuses junk before it is hashed
    reading.song.digest = digest_of(*open_file(task.path));
    if (!is_known(reading.song.digest)) fingerprint(audio, density, reading);
    const Tags tags = read_tags(task.path, audio.header().tags);
    std::error_code ignored;
    const fs::path mount = mount_point(fs::weakly_canonical(task.path, ignored).parent_path());
    reading.file = {0, task.path, 0, task.size, task.modified, root, mount, tags.title, tags.artist};
    return reading;
  });
}

/// Nothing if the song was known when the file was read, and has been removed since.
std::optional<Status> store_file(Store& store, Reading& reading) {
  Transaction transaction = store.write();
  Catalogue catalogue = store.catalogue();
  FileRow& file = reading.file;
  const std::optional<FileRow> before = catalogue.file_at(file.path);
  const std::optional<SongId> known = catalogue.song_with_digest(reading.song.digest);
  if (!known && !reading.peaks) return std::nullopt;
  file.song = known ? *known : catalogue.add_song(reading.song, *reading.peaks);
  Status status = known ? Status::copy : Status::added;
  if (before) {
    status = before->song == file.song ? Status::unchanged : Status::updated;
  } else if (known) {
    for (const FileRow& twin : catalogue.files_of(file.song)) {
      const Presence presence = presence_of(twin);
      if (presence != Presence::gone && presence != Presence::folder_away) continue;
      file.id = twin.id;
      status = Status::moved;
      break;
    }
  }
  catalogue.put_file(file);
  transaction.commit();
  return status;
}

}  // namespace

Store open_for_indexing(const fs::path& library, const IndexOptions& options) {
  const Settings wanted{options.density.value_or(Settings().density),
                        options.fan_out.value_or(Settings().fan_out)};
  Store store(library, Store::Access::write, to_stored(wanted));
  const Settings actual = settings_of(store);
  if (options.density.value_or(actual.density) != actual.density ||
      options.fan_out.value_or(actual.fan_out) != actual.fan_out) {
    fail(Error::Kind::input,
         "{} was set up with --density {} and --fan-out {}; other settings need a new library", store.path(),
         actual.density, actual.fan_out);
  }
  return store;
}

void index_paths(Store& store, std::span<const fs::path> operands, unsigned jobs,
                 const std::function<void(const Added&, const IndexProgress&)>& report) {
  const int density = settings_of(store).density;
  std::vector<std::string> roots;
  std::vector<Task> tasks;
  IndexProgress progress;
  for (const fs::path& operand : operands) {
    std::error_code ignored;
    roots.push_back(fs::is_directory(operand, ignored) ? library_path(operand)
                                                       : library_path(operand).parent_path());
    for (const FoundFile& found : find_audio_files({&operand, 1})) {
      tasks.push_back(plan(store, found, static_cast<uint32_t>(roots.size() - 1)));
      progress.bytes += tasks.back().unchanged ? 0 : tasks.back().size;
    }
  }
  progress.files = tasks.size();

  // A connection of its own, as the writer's may be busy with a long merge.
  Store lookup(store.path(), Store::Access::read);
  std::mutex lookup_mutex;
  const auto is_known = [&](const std::string& digest) {
    const std::lock_guard lock(lookup_mutex);
    return lookup.catalogue().song_with_digest(digest).has_value();
  };
  const auto read = [&](size_t i) {
    const Task& task = tasks[i];
    if (task.unchanged || !task.error.empty()) return Outcome<Reading>{std::nullopt, task.error};
    return read_file(task, roots[task.root], density, is_known);
  };
  const auto keep = [&](size_t i, Outcome<Reading> reading) {
    const Task& task = tasks[i];
    std::optional<Status> status;
    if (task.unchanged) status = Status::unchanged;
    while (reading.value && !(status = store_file(store, *reading.value))) {
      reading = read_file(task, roots[task.root], density, [](const std::string&) { return false; });
    }
    ++progress.files_done;
    progress.bytes_done += task.unchanged ? 0 : task.size;
    report({task.path, status.value_or(Status::failed), reading.error,
            reading.value ? reading.value->warning : ""},
           progress);
    if (reading.value) index_if_due(store);
  };
  map_in_order(tasks.size(), jobs, read, keep,
               [&](size_t i) { return tasks[i].unchanged ? 0 : tasks[i].size; });
  settle_index(store);
}

}  // namespace earmark
