#include "app/server/song_desk.h"

#include <unistd.h>

#include <random>

#include "core/base/fail.h"
#include "earmark/cluster.h"
#include "library/audio/audio_files.h"
#include "library/audio/audio_reader.h"
#include "library/store/scratch_file.h"
#include "library/support/stop.h"
#include "library/support/stopwatch.h"
#include "library/support/text.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kUploadPrefix = "upload-";

fs::path made_folder(const fs::path& folder) {
  std::error_code error;
  if (folder.empty()) return folder;
  fs::create_directories(folder, error);
  if (error || eaccess(folder.c_str(), W_OK) != 0)
    fail(Error::Kind::input, "{}: {}", folder.string(), error ? error.message() : cause(errno));
  return fs::canonical(folder);
}

/// By its content, and one that `index` looks for. It throws if that is no sound.
std::string ending_for(const Upload& upload) {
  constexpr int kAnyRate = 8000;
  const std::string format = AudioReader(upload.audio(INFINITY), kAnyRate).header().format;
  if (format == "vorbis") return ".ogg";
  return has_audio_ending("a." + format) ? '.' + format : ".mka";
}

}  // namespace

SongDesk::SongDesk(const fs::path& library, const fs::path& folder, const std::stop_token& stop)
    : location_(library),
      folder_(made_folder(folder)),
      library_(Library::open_with(
          library, {folder.empty() ? OpenOptions::Access::change : OpenOptions::Access::create})) {
  library_.index({}, {}, {}, {stop});  // or else the first upload would wait for an older library's upgrade
}

fs::path SongDesk::keep(const Upload& upload) const {
  std::random_device random;
  fs::path path = folder_ / fmt::format("{}{:08x}{:08x}{:08x}{}", kUploadPrefix, random(), random(), random(),
                                        ending_for(upload));
  const ScratchFile scratch(path);
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(scratch.path().c_str(), "wbe"), std::fclose);
  const std::string_view bytes = upload.bytes();
  if (!file || std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size() ||
      std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0)
    fail(Error::Kind::system, "{}: {}", folder_.string(), cause(errno));
  scratch.rename(path);
  return path;
}

Song SongDesk::add(const Upload& upload, const SongDetails& details) {
  const fs::path path = keep(upload);
  const std::string name = upload.audio(0).name;
  try {
    IndexOptions options;
    options.details = details;
    library_.index({&path, 1}, options, [&](const Added& added) {
      const bool named = added.error.starts_with(path.native());
      if (added.status == Added::Status::failed)
        throw Error(Error::Kind::input,
                    named ? name + added.error.substr(path.native().size()) : added.error);
    });
    Song song = library_.songs_at(path).at(0);
    // With no title in its tags, it would go by its random name.
    if (song.title == path.stem()) {
      const std::string stem =
          valid_utf8(fs::path(name.substr(0, SongDetails::kLongest / 3)).stem().native());
      song = library_.edit(song.id, {.title = trimmed(stem).empty() ? "upload" : stem}).value_or(song);
    }
    await_the_nodes();
    return song;
  } catch (...) {
    if (!library_.songs_at(path).empty()) library_.remove(path);
    std::error_code ignored;
    fs::remove(path, ignored);
    throw;
  }
}

std::optional<Song> SongDesk::edit(int64_t id, const SongDetails& details) {
  std::optional<Song> song = library_.edit(id, details);
  await_the_nodes();
  return song;
}

bool SongDesk::remove(int64_t id) {
  const std::optional<Song> song = library_.remove_song(id);
  if (!song) return false;
  const bool is_ours = takes_uploads() && song->path.parent_path() == folder_ &&
                       song->path.filename().native().starts_with(kUploadPrefix);
  if (std::error_code ignored; is_ours && library_.songs_at(song->path).empty())
    fs::remove(song->path, ignored);
  await_the_nodes();
  return true;
}

void SongDesk::await_the_nodes() const {
  constexpr double kPatienceSeconds = 5;
  const auto lags = [](const NodeStatus& node) { return node.alive && node.ready && node.lag > 0; };
  for (const Stopwatch waited; is_shared_library(location_) && waited.seconds() < kPatienceSeconds &&
                               std::ranges::any_of(cluster_status(location_).nodes, lags);)
    pause_for(0.1, {});
}

}  // namespace earmark
