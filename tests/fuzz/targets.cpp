#include "fuzz/targets.h"

#include "app/eval/manifest.h"
#include "app/server/form.h"
#include "app/server/message.h"
#include "core/base/fail.h"
#include "core/catalogue/open_catalogue.h"
#include "core/fingerprint/fingerprinter.h"
#include "core/fingerprint/peak_blob.h"
#include "core/index/memory_table.h"
#include "core/live/sessions.h"
#include "helpers.h"
#include "library/audio/container.h"
#include "library/audio/cue_sheet.h"
#include "library/audio/exclusions.h"
#include "library/audio/playlist.h"
#include "library/cluster/messages.h"
#include "library/recognise/collection.h"
#include "library/segments/segment_writer.h"
#include "library/segments/stored.h"
#include "library/support/address.h"
#include "library/support/encoding.h"
#include "library/support/text.h"
#include "library/support/utc.h"
#include "sealed_catalogue.h"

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
  for (const Landmark& pair : landmarks_of(*peaks, 3)) require(pair.key() < kKeyHashes);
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
  table.write_pages(id, 0, bytes.substr(1 + header_size));
  try {
    PageCache pages(table, 2 * kPageBytes);
    Segment segment(row, {pages});
    std::vector<Record> records;
    segment.triplets().read_range(0, kShapes, records);
    for (const auto [key, position] : records)
      require(key >> kSizeBits < kShapes && position < segment.layout().cells());
    records.clear();
    segment.pairs().read_range(0, kKeyHashes, records);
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
  memory.add(1, sample_peaks(), {.fan_out = 1});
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
    for (const ManifestRow& row : parse_manifest(bytes, "fuzz").rows)
      require(!row.clip.empty() && std::isfinite(row.offset.value_or(0)));
    return true;
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("fuzz"));
    return false;
  }
}

bool accepts_container(std::string_view bytes) {
  const Container container = inspect(*open_bytes(bytes, "fuzz"));
  for (const ByteRange& link : container.links)
    require(link.begin < link.end && link.begin <= std::ssize(bytes));
  // As a stream, it comes out in links that end.
  std::string_view unread = bytes;
  const auto pipe = open_pipe("fuzz", [&](std::span<char> into) {
    const size_t count = unread.copy(into.data(), std::min<size_t>(into.size(), 100));
    unread.remove_prefix(count);
    return count;
  });
  if (const Container stream = inspect(*pipe); stream.may_change) {
    const std::unique_ptr<Links> links = links_of(*pipe, stream);
    size_t count = 0;
    while (const std::unique_ptr<ByteSource> link = links->next()) {
      require(++count <= bytes.size() && link->bytes(0, 2 * bytes.size()).size() <= bytes.size());
    }
  }
  return container.kind == Container::Kind::ogg && !container.cut_short;
}

std::string sample_container() {
  const auto page = [](char flags) {
    return std::string("OggS\0", 5) + flags + std::string(20, '\0') + "\x01\x04sung";
  };
  return page(2) + page(4) + page(2) + page(4);
}

void require_rising(const std::vector<CueTrack>& tracks) {
  for (size_t i = 1; i < tracks.size(); ++i)
    require(tracks[i].start > tracks[i - 1].start && tracks[i].number > tracks[i - 1].number);
}

bool accepts_cue(std::string_view bytes) {
  const auto files = or_bad_input([&] { return parse_cue_sheet(bytes, "fuzz"); });
  for (const CueFile& file : files.value.value_or(std::vector<CueFile>())) require_rising(file.tracks);
  return files.value.has_value();
}

bool accepts_flac_cue(std::string_view bytes) {
  const std::vector<CueTrack> tracks = flac_cue_tracks(*open_bytes(bytes, "fuzz"));
  require_rising(tracks);
  return tracks.size() == 2;
}

std::string sample_flac_cue() {
  const auto track = [](char number) {
    return std::string(6, '\0') + number + '\0' + number + std::string(26, '\0') + '\1' +
           std::string(8, '\0') + '\1' + std::string(3, '\0');
  };
  return std::string("fLaC\0\0\0\x22", 8) + std::string(34, '\1') + std::string("\x85\0\x01\xEC", 4) +
         std::string(396, '\0') + track(1) + track(2);
}

bool accepts_playlist(std::string_view bytes) {
  const std::vector<std::string> entries = mirrors_in(bytes, "file:///").addresses;
  for (const std::string& entry : entries) require(is_web_address(without_secrets(entry)));
  for (const std::string& entry : mirrors_in(bytes, "http://host/a/b?c", 2).addresses)
    require(is_web_address(entry));
  const std::optional<MediaPlaylist> media = media_playlist(bytes, "http://host/");
  for (const MediaPlaylist::Segment& segment : media.value_or(MediaPlaylist()).segments)
    require(segment.seconds >= 0 && segment.sound.range.begin >= 0 &&
            segment.sound.range.begin <= segment.sound.range.end);
  return starts_as_text(bytes.substr(0, kPlaylistHeadBytes)) && !media && !entries.empty();
}

bool accepts_text(std::string_view bytes) {
  for (const std::string& text : {decode_text(bytes).text, printable(bytes), folded(bytes)})
    require(is_utf8(text));
  const std::vector<std::string> patterns{std::string(bytes.substr(0, 200))};
  static_cast<void>(Exclusions("/", patterns).cover("/Music/a/b/été.mp3", false));
  return is_utf8(bytes);
}

/// The content type, and from the next line on the body.
bool accepts_form(std::string_view bytes) {
  const std::string_view type = take_line(bytes);
  const std::optional<FormPart> part = first_file_in(bytes, type);
  require(!part || bytes.find(part->bytes) != std::string_view::npos);
  return part.has_value();
}

/// A Range header, and on the next line a target.
bool accepts_request(std::string_view bytes) {
  const auto range = byte_range(take_line(bytes), 100);
  require(!range || (range->first >= 0 && range->second <= 100));
  Request request;
  request.aim_at(bytes);
  const std::optional<double> moment = parse_iso_time(request.parameter("from"));
  require(!moment || iso_time(*moment).ends_with('Z'));
  return range && moment;
}

/// What gets past the checks is also answered.
bool accepts_shard_request(std::string_view bytes) {
  static const TempFolder folder;
  static Collection collection = [] {
    Store(folder / "shard.db", Store::Access::write, to_stored({}))
        .catalogue()
        .add_song({0, "a", 0, ""}, encode_peaks(sample_peaks()));
    return Collection(folder / "shard.db");
  }();
  const auto request = or_bad_input([&] { return decode_request(bytes); }).value;
  if (!request) return false;
  const ShardReply reply = decode_reply(encode_reply(answer_from(*collection.view({}), *request)));
  require(reply.pieces.size() == request->excerpts.size() && reply.fits.size() == request->guesses.size());
  require(reply.prints.size() == request->prints.size());
  return true;
}

std::string sample_shard_request() {
  std::vector<ClipLandmark> pairs = sparse_landmarks(sample_peaks(), 3);
  pairs.resize(8);
  return encode_request({1,
                         {1, 2},
                         {{{Scaling()}, pairs, {100, 1000, 5}, 5}},
                         {{1, 10, 50}, {1}},
                         {SalienceFrame::flat(1)},
                         {{1, 20}, {1, 30, 1.1}},
                         {{1, 20, 90}}});
}

bool accepts_shard_reply(std::string_view bytes) {
  const auto reply = or_bad_input([&] { return decode_reply(bytes); }).value;
  require(!reply || encode_reply(*reply).size() == bytes.size());
  return reply.has_value();
}

std::vector<float> sample_tune() {
  std::vector<float> samples(kSampleRate);
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t note = i / 500;
    samples[i] = std::sin(static_cast<float>(i * (3 + note * 7 % 23)) / 10);
  }
  return samples;
}

/// With no header, as the checksum would turn all damage away.
std::string sample_catalogue() {
  Fingerprinter fingerprinter(Settings().density);
  fingerprinter.push(sample_tune());
  CatalogueWriter writer({});
  writer.add(std::array{Song{1, "", "a", "b", 1}, Song{2, "", "c", "d", 1}}, fingerprinter.finish());
  writer.add(std::array{Song{3, "", "e", "f", 4}}, compacted({sample_peaks()}));
  return std::move(writer).finish().substr(kCatalogueHeaderBytes);
}

/// What is read can be searched. That is slow, so only one input in so many is.
bool accepts_catalogue(std::string_view body) {
  constexpr uint64_t kSearchedEvery = 32;
  const std::string bytes = sealed_catalogue(body);
  try {
    read_catalogue(bytes);
  } catch (const Error&) {
    return false;
  }
  if (hashing::checksum(body, 0) % kSearchedEvery != 0) return true;
  const Answer answer =
      search_samples(source_of(std::make_shared<OpenCatalogue>(bytes)), sample_tune(), {kSampleRate}, {});
  for (const Match& match : answer.candidates) require(match.confidence >= 0 && match.confidence <= 1);
  return true;
}

std::string sample_shard_reply() {
  return encode_reply(
      {5, {{{{1, 20}, 3}}}, {{"ab", {{1, "/a", "b", "c", 4}}}}, {{{1, 20}, 3, 10}}, {{"ab", "c"}}});
}

}  // namespace

const std::array<FuzzTarget, 13> kFuzzTargets{
    {{"peaks", accepts_peaks, [] { return encode_peaks(sample_peaks()); }},
     {"catalogue", accepts_catalogue, sample_catalogue},
     {"segment", accepts_segment, sample_segment},
     {"manifest", accepts_manifest,
      [] {
        return std::string("clip;song;offset;condition\r\n\"a\"\".wav\";b.ogg;1:13,5;room\nc.wav;;;\n");
      }},
     {"container", accepts_container, sample_container},
     {"cue", accepts_cue,
      [] {
        return std::string(
            "FILE \"a\" WAVE\nTRACK 01 AUDIO\nTITLE \"b\"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 "
            "01:02:03\n");
      }},
     {"flac-cue", accepts_flac_cue, sample_flac_cue},
     {"playlist", accepts_playlist, [] { return std::string("[playlist]\nFile1=http://me:word@host/a\n"); }},
     {"text", accepts_text, [] { return std::string("Mus*c/**/\xC3\xA9t\xC3\xA9[a-z]"); }},
     {"form", accepts_form,
      [] {
        return std::string(
            "; boundary=x\n--x\r\nContent-Disposition: form-data; "
            "filename=\"a.wav\"\r\n\r\nsound\r\n--x--\r\n");
      }},
     {"request", accepts_request,
      [] { return std::string("bytes=10-200\n/plays?from=2026-03-01T12:00:05.5%2B01:00&q=a+b"); }},
     {"shard-request", accepts_shard_request, sample_shard_request},
     {"shard-reply", accepts_shard_reply, sample_shard_reply}}};

}  // namespace earmark
