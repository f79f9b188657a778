#include "fuzz/targets.h"

#include "audio/container.h"
#include "eval/manifest.h"
#include "fingerprint/peak_blob.h"
#include "helpers.h"
#include "index/memory_table.h"
#include "index/segment.h"
#include "index/stored.h"

namespace earmark {
namespace {

void require(bool promise) {
  if (!promise) throw std::logic_error("a parser broke its promise");
}

Peaks sample_peaks() {
  std::mt19937 random(1);
  return random_peaks(200, random);
}

bool accepts_peaks(std::string_view bytes) {
  const std::optional<Peaks> peaks = decode_peaks(bytes);
  if (!peaks) return false;
  require(decode_peaks(encode_peaks(*peaks)) == peaks);
  require(std::ranges::equal(decode_peaks(bytes, 150, 180).value(), between(*peaks, 150, 180)));
  for (const Pair& pair : pair_peaks(*peaks, 3)) require(pair.key() < kKeyHashes);
  return true;
}

Store& scratch_store() {
  static const TempFolder folder;
  static Store store(folder / "fuzz.db", Store::Access::write, to_stored({}));
  return store;
}

/// A byte that counts the header's bytes, the header, and the pages. They are stored with valid
/// checksums, so that the damage reaches the parser.
bool accepts_segment(std::string_view bytes) {
  const size_t header_size = bytes.empty() ? 0 : static_cast<uint8_t>(bytes[0]);
  if (bytes.size() <= header_size) return false;
  static SegmentId id = 0;
  const Transaction undone = scratch_store().write();
  SegmentTable table = scratch_store().segments();
  const SegmentRow row{++id, std::string(bytes.substr(1, header_size)), {}};
  for (size_t at = 1 + header_size, page = 0; at < bytes.size(); at += kPageBytes) {
    table.write_page(id, static_cast<uint32_t>(page++), bytes.substr(at, kPageBytes));
  }
  try {
    PageCache pages(table, 2 * kPageBytes);
    Segment segment(row, pages);
    std::vector<Segment::Record> records;
    segment.read_range(0, kKeyHashes, records);
    std::vector<Position> chain;
    for (const auto [hash, position] : records) {
      require(hash < kKeyHashes && position < segment.layout().cells() && segment.estimate(hash) >= 0);
      segment.read(hash, chain);
      require(std::ranges::binary_search(chain, position));
    }
    return true;
  } catch (const Damage&) {
    return false;
  }
}

std::string sample_segment() {
  MemoryTable memory;
  memory.add(1, sample_peaks(), 1);
  const Transaction undone = scratch_store().write();
  SegmentTable table = scratch_store().segments();
  write_segment(table, memory);
  const SegmentRow row = table.all().back();
  std::string page;
  table.read_page(row.id, 0, page);
  return static_cast<char>(row.header.size()) + row.header + page;
}

bool accepts_manifest(std::string_view bytes) {
  try {
    for (const ManifestRow& row : parse_manifest(bytes, "fuzz"))
      require(!row.clip.empty() && std::isfinite(row.offset.value_or(0)));
    return true;
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("fuzz"));
    return false;
  }
}

bool accepts_container(std::string_view bytes) {
  Spool file("fuzz");
  file.append(bytes);
  const Container container = inspect(*file.finish());
  for (const ByteRange& link : container.links)
    require(link.begin < link.end && link.begin <= std::ssize(bytes));
  return container.kind == Container::Kind::ogg && !container.cut_short;
}

std::string sample_container() {
  const auto page = [](char flags) {
    return std::string("OggS\0", 5) + flags + std::string(20, '\0') + "\x01\x04sung";
  };
  return page(2) + page(4) + page(2) + page(4);
}

}  // namespace

const std::array<FuzzTarget, 4> kFuzzTargets{
    {{"peaks", accepts_peaks, [] { return encode_peaks(sample_peaks()); }},
     {"segment", accepts_segment, sample_segment},
     {"manifest", accepts_manifest,
      [] {
        return std::string("clip;song;offset;condition\r\n\"a\"\".wav\";b.ogg;1:13,5;room\nc.wav;;;\n");
      }},
     {"container", accepts_container, sample_container}}};

}  // namespace earmark
