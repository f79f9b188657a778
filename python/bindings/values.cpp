#include "bindings.h"
#include "library/support/text.h"

namespace earmark {
namespace {

/// Declares read-only fields, which its repr then shows.
template <class Value>
class Record {
 public:
  Record(py::module_& module, const char* name, const char* doc) : class_(module, name, doc) {
    class_.attr("__module__") = "earmark";
    class_.def("__repr__", [name, fields = fields_](const py::object& self) {
      py::list parts;
      for (const char* const field : *fields)
        parts.append(py::str("{}={!r}").format(field, self.attr(field)));
      return py::str("{}({})").format(name, py::str(", ").attr("join")(parts));
    });
  }

  /// `get` is a member, or a function of the value. Text need not be valid, as a message may quote any file's
  /// name.
  template <class Get>
  Record& field(const char* name, Get get, const char* doc = "") {
    const auto read = [get](const Value& value) {
      if constexpr (std::is_convertible_v<decltype(std::invoke(get, value)), std::string_view>) {
        return valid_utf8(std::invoke(get, value));
      } else {
        return std::invoke(get, value);
      }
    };
    class_.def_property_readonly(name, read, doc);
    fields_->push_back(name);
    return *this;
  }

 private:
  py::class_<Value> class_;
  std::shared_ptr<std::vector<const char*>> fields_ = std::make_shared<std::vector<const char*>>();
};

void bind_errors(py::module_& module) {
  static std::map<Error::Kind, PyObject*> types;
  const auto add = [&](Error::Kind kind, const std::string& name, const py::handle& bases, const char* doc) {
    types[kind] = PyErr_NewExceptionWithDoc(("earmark." + name).c_str(), doc, bases.ptr(), nullptr);
    module.attr(name.c_str()) = py::handle(types[kind]);
    return py::handle(types[kind]);
  };
  const auto any = add(Error::Kind::cancelled, "Error", PyExc_Exception,
                       "Any failure. The message names the file and the cause.");
  const auto input = add(Error::Kind::input, "InputError", py::make_tuple(any, py::handle(PyExc_ValueError)),
                         "A file, sound or argument cannot be used.");
  add(Error::Kind::limit, "LimitError", input, "Input is past a stated limit.");
  const auto library =
      add(Error::Kind::library, "LibraryError", any, "The library cannot be opened, read or written.");
  add(Error::Kind::damage, "DamageError", library, "The library is damaged; see repair().");
  add(Error::Kind::unavailable, "UnavailableError", library,
      "PostgreSQL or a shard is out of reach. It may be back soon.");
  add(Error::Kind::system, "SetupError", any, "A module or a temporary folder is missing.");
  py::register_local_exception_translator([](std::exception_ptr failure) {
    try {
      std::rethrow_exception(std::move(failure));
    } catch (const Error& error) {
      PyErr_SetString(types.at(error.kind()), valid_utf8(error.what()).c_str());
    }
  });
}

void bind_answers(py::module_& module) {
  Record<Song>(module, "Song", "One file in a library, or one track of a file that has a cue sheet.")
      .field("id", &Song::id, "It stays the same while the file is in the library, also when it moves.")
      .field("path", &Song::path)
      .field("title", &Song::title)
      .field("artist", &Song::artist)
      .field("duration", &Song::duration, "Seconds.")
      .field("album", &Song::album)
      .field("isrc", &Song::isrc)
      .field("musicbrainz_id", &Song::musicbrainz_id)
      .field("reference", &Song::reference, "The owner's own id, from a catalogue.")
      .field("track", &Song::track, "Its number in the cue sheet, or None.")
      .field("track_start", &Song::track_start, "Seconds into the file. Offsets count from here.");
  Record<Match>(module, "Match", "A song, and the place in it.")
      .field("song", &Match::song)
      .field("offset", &Match::offset,
             "Seconds into the song at which the sound starts; negative if the song starts later.")
      .field("confidence", &Match::confidence, "The chance that this is the right song, from 0 to 1.")
      .field("score", &Match::score, "Matching keys that agree on the offset.")
      .field("tempo", &Match::tempo, "Against the song: 1.05 is 5 % faster.")
      .field("pitch", &Match::pitch, "Against the song: 1.05 is 5 % higher.")
      .field("also", &Match::also, "Other songs that hold the very sound that was heard.")
      .field("partial", &Match::partial, "Whether a shard of a cluster was out of reach.")
      .field("start", &Match::start,
             "With `end`, the part of the clip that matched, in seconds. 0 in a play.")
      .field("end", &Match::end)
      .field("other_offsets", &Match::other_offsets, "Where the song repeats that sound.");
  static constexpr std::array kDoubts{"", "chance", "sound-alike"};
  static constexpr std::array kKinds{"play", "music", "talk", "silence"};
  Record<Play::Part>(module, "Part", "A stretch of a play in which the song went on without a jump.")
      .field("start", &Play::Part::start)
      .field("end", &Play::Part::end)
      .field("offset", &Play::Part::offset, "Seconds into the song at the start.")
      .field("end_offset", &Play::Part::end_offset);
  Record<Answer>(module, "Answer", "A match or None, with the candidates.")
      .field("match", &Answer::match)
      .field("candidates", &Answer::candidates, "Best first, however unlikely.")
      .field("warning", &Answer::warning)
      .field(
          "doubt", [](const Answer& answer) { return kDoubts.at(static_cast<size_t>(answer.doubt)); },
          "Why the best candidate is not named: chance or sound-alike. Otherwise empty.");
  Record<Play>(module, "Play", "One song heard inside a long recording. Times are seconds into that.")
      .field("start", &Play::start)
      .field("end", &Play::end)
      .field("match", &Play::match, "Its offset is that of the start.")
      .field("number", &Play::number,
             "Tells it from the recording's other plays, also while it is under way.")
      .field("parts", &Play::parts, "An edit or a loop has several.")
      .field("share", &Play::share, "How much of the song they hold, from 0 to 1.");
  Record<Passage>(module, "Passage", "A stretch of a recording.")
      .field(
          "kind", [](const Passage& passage) { return kKinds.at(static_cast<size_t>(passage.kind)); },
          "play, music (that the library lacks), talk or silence.")
      .field("start", &Passage::start)
      .field("end", &Passage::end)
      .field("play", &Passage::play, "For that kind, or else None.");
  Record<Repeat::Place>(module, "Place", "Where a repeat is heard. Times are seconds into the file.")
      .field("path", &Repeat::Place::path)
      .field("start", &Repeat::Place::start)
      .field("end", &Repeat::Place::end);
  Record<Repeat>(module, "Repeat", "Sound that occurs more than once.")
      .field("id", &Repeat::id)
      .field("duration", &Repeat::duration)
      .field("places", &Repeat::places);
  Record<SharedStretch>(module, "SharedStretch",
                        "Sound that two recordings share. Times are seconds into each.")
      .field("a_start", &SharedStretch::a_start)
      .field("a_end", &SharedStretch::a_end)
      .field("b_start", &SharedStretch::b_start)
      .field("b_end", &SharedStretch::b_end)
      .field("tempo", &SharedStretch::tempo, "Of B against A.")
      .field("pitch", &SharedStretch::pitch)
      .field("confidence", &SharedStretch::confidence);
}

void bind_upkeep(py::module_& module) {
  static constexpr std::array kStatuses{"added", "updated", "unchanged", "moved", "copy", "failed"};
  static constexpr std::array kKinds{"same-bytes", "same-recording", "contains"};
  Record<Added>(module, "Added", "What became of one file.")
      .field("path", &Added::path)
      .field(
          "status", [](const Added& added) { return kStatuses.at(static_cast<size_t>(added.status)); },
          "added, updated, unchanged, moved, copy or failed.")
      .field("error", &Added::error)
      .field("warning", &Added::warning)
      .field("tracks", &Added::tracks, "How many songs its cue sheet made of it.");
  Record<Progress>(module, "Progress", "How far a long call has come.")
      .field("share", &Progress::share, "From 0 to 1; it stays 0 where the whole is not known.")
      .field("files_done", &Progress::files_done)
      .field("files", &Progress::files)
      .field("seconds", &Progress::seconds, "Of sound read from the file at hand.");
  Record<DuplicateGroup::Member>(module, "DuplicateFile", "One file of a group.")
      .field("song", &DuplicateGroup::Member::song)
      .field("format", &DuplicateGroup::Member::format)
      .field("bytes", &DuplicateGroup::Member::bytes);
  Record<DuplicateGroup>(module, "DuplicateGroup", "Files that hold the same recording.")
      .field(
          "kind", [](const DuplicateGroup& group) { return kKinds.at(static_cast<size_t>(group.kind)); },
          "same-bytes, same-recording, or contains: the first holds the rest.")
      .field("files", &DuplicateGroup::members)
      .field("offset", &DuplicateGroup::offset, "Seconds into the file that contains the others.");
  Record<Stats>(module, "Stats", "A library's size, and that of its index.")
      .field("songs", &Stats::songs)
      .field("hours", &Stats::hours)
      .field("bytes", &Stats::bytes)
      .field("density", [](const Stats& stats) { return stats.settings.density; })
      .field("fan_out", [](const Stats& stats) { return stats.settings.fan_out; })
      .field("segments", &Stats::segments)
      .field("records", &Stats::records)
      .field("keys", &Stats::keys);
  Record<Health>(module, "Health", "What check() found.")
      .field("ok", [](const Health& health) { return health.faults.empty(); })
      .field("songs", &Health::songs)
      .field("faults",
             [](Health health) {
               for (std::string& fault : health.faults) fault = valid_utf8(fault);
               return health.faults;
             })
      .field("missing", &Health::missing, "Songs whose files are not at their paths, which is no fault.");
  Record<Repair>(module, "Repair", "What repair() kept and lost.")
      .field("songs", &Repair::songs)
      .field("to_index", &Repair::to_index, "Files whose peaks or entries were lost.")
      .field("names_lost", &Repair::names_lost, "Whether others were lost along with their paths.");
}

}  // namespace

void bind_values(py::module_& module) {
  bind_errors(module);
  bind_answers(module);
  bind_upkeep(module);
  py::class_<Address>(
      module, "Address",
      "Sound at an http:// or https:// address: a file, a stream, HLS, or an .m3u or .pls list.")
      .def(py::init<std::string>(), py::arg("url"))
      .def_readonly("url", &Address::url);
}

}  // namespace earmark
