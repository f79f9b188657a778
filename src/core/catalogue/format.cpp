#include "core/catalogue/format.h"

#include <cstring>

#include "core/base/checksum.h"
#include "core/base/fail.h"
#include "core/index/layout.h"
#include "core/index/varint.h"

namespace earmark {
namespace {

constexpr uint64_t kCatalogueFormat = 1;
/// The compact form keeps the peaks of so many ranks, and no phases. Half as many peaks with their phases
/// name fewer clips.
constexpr uint8_t kCompactRanks = 2;
/// More than the picker can find in a second. It bounds the work that a small file can ask for.
constexpr size_t kMostPeaksASecond = 1000;

/// Little-endian, as the machine is.
struct CatalogueHeader {
  std::array<char, kCatalogueMagic.size()> magic;
  uint64_t format;
  uint64_t size;      ///< of the whole file
  uint64_t checksum;  ///< of all after the header, seeded with the format
};

constexpr std::array kSongTexts{&Song::title, &Song::artist,         &Song::album,
                                &Song::isrc,  &Song::musicbrainz_id, &Song::reference};

void put_bytes(std::string& bytes, std::string_view some) {
  put_varint(bytes, some.size());
  bytes += some;
}

[[noreturn]] void refuse(std::string_view fault) {
  fail(Error::Kind::damage, "the catalogue is damaged: {}; copy or export it again", fault);
}

/// All that follows the header, once that has been checked.
std::string_view body_of(std::string_view bytes) {
  if (bytes.empty()) fail(Error::Kind::damage, "the catalogue is empty; copy or export it again");
  if (!kCatalogueMagic.starts_with(bytes.substr(0, kCatalogueMagic.size())))
    fail(Error::Kind::damage, "this is no earmark catalogue; `earmark export` makes one");
  CatalogueHeader header{};
  if (bytes.size() < sizeof header) refuse("it is cut short within its header");
  std::memcpy(&header, bytes.data(), sizeof header);
  if (bytes.size() < header.size)
    refuse(fmt::format("it is cut short, at {} of its {} bytes", bytes.size(), header.size));
  if (bytes.size() > header.size)
    refuse(fmt::format("it has {} bytes, and should have {}", bytes.size(), header.size));
  bytes.remove_prefix(sizeof header);
  if (hashing::checksum(bytes, header.format) != header.checksum) refuse("it fails its checksum");
  if (header.format != kCatalogueFormat)
    fail(Error::Kind::library,
         "the catalogue has format {}, and this earmark reads up to {}; upgrade earmark", header.format,
         kCatalogueFormat);
  return bytes;
}

bool could_be_picked(std::span<const Peak> peaks) {
  for (size_t i = kMostPeaksASecond; i < peaks.size(); ++i) {
    if (peaks[i].time - peaks[i - kMostPeaksASecond].time < to_frames(1)) return false;
  }
  return true;
}

class CatalogueReader {
 public:
  explicit CatalogueReader(std::string_view body) : rest_(body) {}

  CatalogueContent content() {
    if (const uint64_t version = number(INT32_MAX); version != kFingerprintVersion)
      fail(Error::Kind::library,
           "the catalogue has fingerprint version {}, and this earmark knows {}; upgrade earmark", version,
           kFingerprintVersion);
    CatalogueContent all{{static_cast<int>(number(INT32_MAX)), static_cast<int>(number(INT32_MAX))}, {}};
    if (!all.settings.valid()) refuse("its settings are out of range");
    while (!rest_.empty()) all.entries.push_back(entry());
    return all;
  }

 private:
  uint64_t number(uint64_t most) {
    const uint64_t value = take_varint(rest_).value_or(UINT64_MAX);
    if (value > most) refuse("a number in it is out of range");
    return value;
  }

  std::string bytes() {
    const uint64_t size = number(INT64_MAX);
    if (size > rest_.size()) refuse("a part of it runs past its end");
    return std::string(std::exchange(rest_, rest_.substr(size)).substr(0, size));
  }

  Song song() {
    Song read;
    read.id = static_cast<int64_t>(number(INT64_MAX));
    read.duration = static_cast<double>(number(INT32_MAX)) / 1000;
    for (const auto text : kSongTexts) read.*text = bytes();
    return read;
  }

  CatalogueEntry entry() {
    std::vector<Song> songs;
    for (uint64_t left = number(INT32_MAX); left > 0; --left) songs.push_back(song());
    if (songs.empty()) refuse("a sound in it has no song");
    CatalogueEntry read{std::move(songs), PeakBlob(bytes()), bytes()};
    const std::optional<Peaks> peaks = read.peaks.decode(0, INT32_MAX);
    if (!peaks || !could_be_picked(*peaks)) refuse("a song's peaks make no sense");
    if (!read.phases.empty() && read.phases.size() != peaks->size())
      refuse("a song's phases do not fit its peaks");
    const Frames last = peaks->empty() ? 0 : peaks->back().time;
    if ((blocks_ += Layout::blocks_for(last)) > kMostCells / kBlockCells) refuse("its songs last too long");
    read.peaks.walk_to(last + 1);
    return read;
  }

  std::string_view rest_;
  Position blocks_ = 0;
};

}  // namespace

void check_catalogue_size(std::span<const double> durations) {
  uint64_t cells = 0;
  for (const double seconds : durations)
    cells += uint64_t{Layout::blocks_for(to_frames(seconds + 1))} * kBlockCells;
  const auto hours = [](uint64_t count) {
    return to_seconds(static_cast<double>(count) * kCellFrames) / 3600;
  };
  if (cells > kMostCells)
    fail(Error::Kind::limit,
         "these songs take the room of {:.0f} hours, and a catalogue has {:.0f}; choose fewer", hours(cells),
         hours(kMostCells));
}

CatalogueWriter::CatalogueWriter(const Settings& settings) : bytes_(sizeof(CatalogueHeader), '\0') {
  for (const int number : {kFingerprintVersion, settings.density, settings.fan_out})
    put_varint(bytes_, static_cast<uint64_t>(number));
}

void CatalogueWriter::add(std::span<const Song> songs, const Fingerprint& print) {
  put_varint(bytes_, songs.size());
  for (const Song& song : songs) {
    put_varint(bytes_, static_cast<uint64_t>(song.id));
    put_varint(bytes_, static_cast<uint64_t>(std::llround(song.duration * 1000)));
    for (const auto text : kSongTexts) put_bytes(bytes_, song.*text);
  }
  put_bytes(bytes_, encode_peaks(print.peaks));
  put_bytes(bytes_, encode_phases(print.phases));
}

std::string CatalogueWriter::finish() && {
  CatalogueHeader header{{},
                         kCatalogueFormat,
                         bytes_.size(),
                         hashing::checksum(std::string_view(bytes_).substr(sizeof header), kCatalogueFormat)};
  std::ranges::copy(kCatalogueMagic, header.magic.begin());
  std::memcpy(bytes_.data(), &header, sizeof header);
  return std::move(bytes_);
}

Fingerprint compacted(Fingerprint print) {
  std::erase_if(print.peaks, [](const Peak& peak) { return peak.rank >= kCompactRanks; });
  return {std::move(print.peaks)};
}

CatalogueContent read_catalogue(std::string_view bytes) { return CatalogueReader(body_of(bytes)).content(); }

}  // namespace earmark
