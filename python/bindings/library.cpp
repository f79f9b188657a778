#include <mutex>
#include <variant>

#include "bindings.h"

namespace earmark {
namespace {

namespace fs = std::filesystem;
using namespace py::literals;
using Paths = std::variant<fs::path, std::vector<fs::path>>;

std::vector<fs::path> listed(const Paths& paths) {
  return paths.index() == 0 ? std::vector{std::get<0>(paths)} : std::get<1>(paths);
}

/// A library that can be closed. It is opened for changes only when one is made, so a read-only one can be
/// searched.
class Handle {
 public:
  Handle(const fs::path& path, bool create, std::optional<int> density, std::optional<int> fan_out)
      : location_(is_shared_library(path) ? path : fs::absolute(path)),
        library_(interruptibly([&](const Control&) {
          return Library::open_with(
              path, {create ? OpenOptions::Access::create : OpenOptions::Access::search, density, fan_out});
        })) {}

  void close() { library_.reset(); }

  template <class Work>
  auto read(Work work, const OnProgress& on_progress = {}) const {
    if (!library_) throw Error(Error::Kind::library, library_name(location_) + ": closed");
    return interruptibly([&, library = *library_](const Control& control) { return work(library, control); },
                         on_progress);
  }

  template <class Work>
  auto change(Work work, const OnProgress& on_progress = {}) const {
    return read(
        [&](const Library&, const Control& control) {
          Library writer = Library::open_with(location_, {OpenOptions::Access::change});
          return work(writer, control);
        },
        on_progress);
  }

 private:
  fs::path location_;
  std::optional<Library> library_;
};

/// A Stream or a Listener, which Python's threads may share.
template <class Inner>
class Fed {
 public:
  Fed(Inner inner, SampleFormat format) : inner_(std::move(inner)), format_(format) {}

  template <class Work>
  auto use(Work work) {
    return interruptibly([&](const Control& control) {
      const std::lock_guard lock(mutex_);
      return work(inner_, control);
    });
  }

  /// `take` gets a second at a time, so that Ctrl-C need not wait for all of a long array.
  template <class Take>
  void push(const py::object& array, Take take) {
    int channels = 1;
    const std::vector<float> samples = samples_in(array, channels);
    if (channels != 1 && channels != format_.channels)
      throw Error(Error::Kind::input,
                  "the samples have another number of channels than was given at the start");
    use([&](Inner& inner, const Control& control) {
      std::span<const float> rest = samples;
      do {
        const size_t count =
            std::min(rest.size(), static_cast<size_t>(format_.rate) * static_cast<size_t>(format_.channels));
        take(inner, rest.first(count));
        rest = rest.subspan(count);
      } while (!rest.empty() && !control.stop.stop_requested());
    });
  }

 private:
  std::mutex mutex_;
  Inner inner_;
  SampleFormat format_;
};

void warn_python(const std::string& warning) {
  if (!warning.empty() && PyErr_WarnFormat(PyExc_UserWarning, 1, "%s", warning.c_str()) != 0)
    throw py::error_already_set();
}

/// Defines a function whose last keyword arguments are those of MatchOptions.
template <class Owner, class Function, class... Extra>
void def_matching(Owner& owner, const char* name, Function function, const char* doc, const Extra&... extra) {
  owner.def(name, function, doc, extra..., "min_confidence"_a = kDefaultMinConfidence,
            "max_change"_a = kWidestChange, "exact_speed"_a = false);
}

Answer search_sound(const Handle& self, const py::object& sound, size_t top, std::optional<double> near,
                    std::optional<int> rate, int track, double least, double change, bool exact) {
  const GivenSound given(sound, rate, track);
  return self.read([&](const Library& library, const Control& control) {
    return library.search(given.audio(), {{least, exact, change}, top, false, near}, control);
  });
}

void bind_changes(py::class_<Handle>& type) {
  type.def(
      "add",
      [](const Handle& self, const Paths& paths, const std::vector<std::string>& exclude,
         const std::optional<fs::path>& catalogue, const std::string& encoding, int track, unsigned jobs,
         const OnProgress& progress) {
        std::vector<Added> all;
        const IndexOptions options{jobs, exclude, encoding, catalogue.value_or(""), track};
        self.change(
            [&](Library& library, const Control& control) {
              library.index(
                  listed(paths), options, [&](const Added& added) { all.push_back(added); }, control);
            },
            progress);
        return all;
      },
      "Adds files, and folders to any depth. A file that cannot be used has the status 'failed', and the "
      "rest are done.",
      "paths"_a = py::list(), py::kw_only(), "exclude"_a = py::list(), "catalogue"_a = py::none(),
      "tag_encoding"_a = "", "track"_a = 0, "jobs"_a = 0, "progress"_a = py::none());
  type.def(
      "merge",
      [](const Handle& self, const fs::path& other, const OnProgress& progress) {
        std::vector<Added> all;
        self.change(
            [&](Library& library, const Control& control) {
              library.merge(
                  other, [&](const Added& added) { all.push_back(added); }, control);
            },
            progress);
        return all;
      },
      "Adds the songs of another library. It needs no audio.", "other"_a, py::kw_only(),
      "progress"_a = py::none());
  type.def(
      "remove",
      [](const Handle& self, const Paths& paths) {
        return self.change([&](Library& library, const Control& control) {
          return library.forget(listed(paths), control).removed;
        });
      },
      "Forgets files or folders, whether or not they still exist. Returns the songs removed.", "paths"_a);
  type.def(
      "prune",
      [](const Handle& self, const Paths& folders) {
        return self.change([&](Library& library, const Control& control) {
          return library.prune(listed(folders), control).removed;
        });
      },
      "Forgets the songs whose files have gone, under some folders or anywhere. Returns them.",
      "folders"_a = py::list());
  type.def(
      "relocate",
      [](const Handle& self, const fs::path& from, const fs::path& to) {
        return self.change([&](Library& library, const Control&) { return library.relocate(from, to); });
      },
      "Notes that a file or folder has moved. It reads no audio.", "old"_a, "new"_a);
}

void bind_lists(py::class_<Handle>& type) {
  type.def("__len__", [](const Handle& self) {
    return self.read([](const Library& library, const Control&) { return library.count(); });
  });
  type.def(
      "songs",
      [](const Handle& self, const std::string& words) {
        std::vector<Song> all;
        self.read([&](const Library& library, const Control&) {
          library.each_song({words}, [&](const Song& song) { all.push_back(song); });
        });
        return all;
      },
      "In order of path, the songs that have every word in their title, artist, album or path.",
      "words"_a = "");
  type.def(
      "song",
      [](const Handle& self, int64_t id) {
        return self.read([&](const Library& library, const Control&) { return library.song(id); });
      },
      "The song with this id, or None.", "id"_a);
  type.def(
      "duplicates",
      [](const Handle& self, const OnProgress& progress) {
        return self.read(
            [](const Library& library, const Control& control) { return library.duplicates(control); },
            progress);
      },
      "Groups of files that hold the same recording. It needs no audio.", py::kw_only(),
      "progress"_a = py::none());
  type.def(
      "stats",
      [](const Handle& self) {
        return self.read([](const Library& library, const Control&) { return library.stats(); });
      },
      "The library's size.");
  type.def(
      "backup",
      [](const Handle& self, const fs::path& path) {
        return self.read(
            [&](const Library& library, const Control& control) { return library.backup(path, control); });
      },
      "Writes the library as it is now to a file, while others may use it. Returns the count of songs.",
      "path"_a);
}

void bind_searches(py::class_<Handle>& type) {
  def_matching(type, "search", search_sound, "As identify, with the `top` best candidates too.", "sound"_a,
               py::kw_only(), "top"_a = 1, "near"_a = py::none(), "rate"_a = py::none(), "track"_a = 0);
  def_matching(
      type, "identify",
      [](const Handle& self, const py::object& sound, std::optional<double> near, std::optional<int> rate,
         int track, double least, double change, bool exact) {
        const Answer answer = search_sound(self, sound, 1, near, rate, track, least, change, exact);
        warn_python(answer.warning);
        return answer.match;
      },
      "The song in a clip, or None if it is none of the library's. `max_change` is a share: 0.1 is 10 %.",
      "sound"_a, py::kw_only(), "near"_a = py::none(), "rate"_a = py::none(), "track"_a = 0);
  def_matching(
      type, "scan",
      [](const Handle& self, const py::object& sound, const std::function<void(Play)>& on_play,
         const OnProgress& progress, std::optional<int> rate, int track, double least, double change,
         bool exact) {
        const GivenSound given(sound, rate, track);
        std::vector<Play> plays;
        const auto keep = [&](const Play& play) {
          plays.push_back(play);
          if (on_play) on_play(play);
        };
        warn_python(self.read(
            [&](const Library& library, const Control& control) {
              return library.scan(given.audio(), keep, {least, exact, change}, control);
            },
            progress));
        return plays;
      },
      "Every play in a long recording. `on_play` gets each as soon as it has ended, on another thread.",
      "sound"_a, py::kw_only(), "on_play"_a = py::none(), "progress"_a = py::none(), "rate"_a = py::none(),
      "track"_a = 0);
  def_matching(
      type, "timeline",
      [](const Handle& self, const py::object& sound, const OnProgress& progress, std::optional<int> rate,
         int track, double least, double change, bool exact) {
        const GivenSound given(sound, rate, track);
        std::vector<Passage> passages;
        const auto keep = [&](const Passage& passage) { passages.push_back(passage); };
        warn_python(self.read(
            [&](const Library& library, const Control& control) {
              return library.timeline(given.audio(), keep, {least, exact, change}, control);
            },
            progress));
        return passages;
      },
      "Every second of a recording: its plays, and the music, talk and silence between them.", "sound"_a,
      py::kw_only(), "progress"_a = py::none(), "rate"_a = py::none(), "track"_a = 0);
  def_matching(
      type, "follow",
      [](const Handle& self, int rate, int channels, double least, double change, bool exact) {
        const SampleFormat format{rate, channels};
        return self.read([&](const Library& library, const Control&) {
          return std::make_unique<Fed<Stream>>(library.follow(format, {least, exact, change}), format);
        });
      },
      "A Stream, which finds the plays in sound that you push to it.", "rate"_a, "channels"_a = 1,
      py::kw_only());
  def_matching(
      type, "listen",
      [](const Handle& self, int rate, int channels, double least, double change, bool exact) {
        const SampleFormat format{rate, channels};
        return self.read([&](const Library& library, const Control&) {
          return std::make_unique<Fed<Listener>>(library.listen(format, {{least, exact, change}}), format);
        });
      },
      "A Listener, which names one song in live sound as early as it can.", "rate"_a, "channels"_a = 1,
      py::kw_only());
}

void bind_streams(py::module_& module) {
  py::class_<Fed<Stream>>(
      module, "Stream",
      "Finds the plays in a stream of any length, in constant memory. Library.follow makes one.")
      .def(
          "push",
          [](Fed<Stream>& self, const py::object& samples) {
            std::vector<Play> ended;
            self.push(samples, [&](Stream& stream, std::span<const float> some) {
              std::ranges::move(stream.push(some), std::back_inserter(ended));
            });
            return ended;
          },
          "Takes the next samples, and returns the plays that have ended.", "samples"_a)
      .def(
          "playing",
          [](Fed<Stream>& self) {
            return self.use([](Stream& stream, const Control&) { return stream.playing(); });
          },
          "The plays under way. Any of them may yet be revised or dropped.")
      .def(
          "finish",
          [](Fed<Stream>& self) {
            return self.use([](Stream& stream, const Control&) { return stream.finish(); });
          },
          "Ends the stream, and returns the remaining plays.");
  py::class_<Fed<Listener>>(module, "Listener", "Names one song in live sound. Library.listen makes one.")
      .def(
          "push",
          [](Fed<Listener>& self, const py::object& samples) {
            bool sure = false;
            self.push(samples, [&](Listener& listener, std::span<const float> some) {
              sure = listener.push(some) || sure;
            });
            return sure;
          },
          "Takes the next samples. Returns True once more would not change the answer.", "samples"_a)
      .def(
          "finish",
          [](Fed<Listener>& self) {
            return self.use([](Listener& listener, const Control&) { return listener.finish(); });
          },
          "The answer.");
}

void bind_functions(py::module_& module) {
  def_matching(
      module, "compare",
      [](const py::object& a, const py::object& b, const OnProgress& progress, std::optional<int> rate,
         int track, double least, double change, bool exact) {
        const GivenSound one(a, rate, track);
        const GivenSound other(b, rate, track);
        const Comparison found = interruptibly(
            [&](const Control& control) {
              return compare(one.audio(), other.audio(), {least, exact, change}, control);
            },
            progress);
        std::ranges::for_each(found.warnings, warn_python);
        return found.stretches;
      },
      "Every stretch of sound that two recordings share. It needs no library.", "a"_a, "b"_a, py::kw_only(),
      "progress"_a = py::none(), "rate"_a = py::none(), "track"_a = 0);
  module.def(
      "repeats",
      [](const Paths& paths, double min_length, int track, unsigned jobs, const OnProgress& progress) {
        const Repeats found = interruptibly(
            [&](const Control& control) {
              return find_repeats(listed(paths), {min_length, jobs, track}, control);
            },
            progress);
        if (found.seconds == 0 && !found.errors.empty())
          throw Error(Error::Kind::input, found.errors.front());
        std::ranges::for_each(found.errors, warn_python);
        std::ranges::for_each(found.warnings, warn_python);
        return found.items;
      },
      "Every stretch that occurs more than once in some files or folders. A file that cannot be used gets a "
      "warning.",
      "paths"_a, py::kw_only(), "min_length"_a = RepeatOptions().min_length, "track"_a = 0, "jobs"_a = 0,
      "progress"_a = py::none());
  module.def(
      "check",
      [](const fs::path& path, const OnProgress& progress) {
        return interruptibly([&](const Control& control) { return Library::check(path, control); }, progress);
      },
      "Reads all of a library, and reports any damage.", "path"_a, py::kw_only(), "progress"_a = py::none());
  module.def(
      "repair",
      [](const fs::path& path) {
        return interruptibly([&](const Control& control) { return Library::repair(path, control); });
      },
      "Rebuilds a library from all that can still be read, in one step or not at all.", "path"_a);
  module.def(
      "restore",
      [](const fs::path& path, const fs::path& backup) {
        return interruptibly([&](const Control& control) { return Library::restore(path, backup, control); });
      },
      "Replaces all of a library by a backup, in one step. Returns the count of songs.", "path"_a,
      "backup"_a);
}

}  // namespace
}  // namespace earmark

PYBIND11_MODULE(_earmark, module) {  // NOLINT(readability-identifier-naming)
  using namespace earmark;
  module.attr("__version__") = version();
  bind_values(module);
  bind_streams(module);
  py::class_<Handle> type(module, "Library",
                          "A library file, or a postgresql:// address. Threads and processes may share it.");
  type.def(py::init<const fs::path&, bool, std::optional<int>, std::optional<int>>(),
           "With `create`, it is made if it does not exist; `density` and `fan_out` set up a new one.",
           "path"_a, "create"_a = false, py::kw_only(), "density"_a = py::none(), "fan_out"_a = py::none());
  type.def("close", &Handle::close, "Lets go of the library. Streams that were made from it go on.");
  type.def("__enter__", [](const py::object& self) { return self; });
  type.def("__exit__", [](Handle& self, const py::args&) { self.close(); });
  bind_changes(type);
  bind_lists(type);
  bind_searches(type);
  bind_functions(module);
}
