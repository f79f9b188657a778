#include "earmark_c.h"

#include <deque>

#include "core/base/fail.h"
#include "core/catalogue/open_catalogue.h"
#include "core/live/live_ear.h"
#include "core/live/sessions.h"
#include "owned_match.h"

namespace earmark {
namespace {

earmark_status status_of(Error::Kind kind) {
  switch (kind) {
    case Error::Kind::input:
      return EARMARK_BAD_INPUT;
    case Error::Kind::limit:
      return EARMARK_PAST_LIMIT;
    case Error::Kind::damage:
      return EARMARK_BAD_CATALOGUE;
    case Error::Kind::library:
      return EARMARK_NEWER_CATALOGUE;
    default:
      return EARMARK_FAULT;
  }
}

/// Lets no exception out.
template <class Work>
earmark_status attempt(earmark_error* error, Work work) noexcept {
  const auto failed = [&](earmark_status status, const char* message) {
    if (error != nullptr) std::snprintf(error->message, sizeof error->message, "%s", message);
    return status;
  };
  try {
    work();
    return EARMARK_OK;
  } catch (const Error& failure) {
    return failed(status_of(failure.kind()), failure.what());
  } catch (const std::bad_alloc&) {
    return failed(EARMARK_NO_MEMORY, "there is not enough memory");
  } catch (const std::exception& failure) {
    return failed(EARMARK_FAULT, failure.what());
  }
}

template <class T>
T& given(T* pointer, const char* name) {
  if (pointer == nullptr) fail(Error::Kind::input, "{} is NULL", name);
  return *pointer;
}

template <class T>
std::span<const T> given(const T* items, size_t count, const char* name) {
  return {count == 0 ? items : &given(items, name), count};
}

/// Where a result goes. It stays NULL if the call fails.
template <class T>
T*& cleared(T** result, const char* name) {
  return given(result, name) = nullptr;
}

IdentifyOptions options_of(const earmark_options* options) {
  if (options == nullptr) return {};
  return {{.min_confidence = options->min_confidence, .max_change = options->max_change}};
}

}  // namespace
}  // namespace earmark

using namespace earmark;

struct earmark_catalogue {
  std::shared_ptr<const OpenCatalogue> open;
  std::vector<earmark_song> songs = {};
};

struct earmark_listener {
  std::unique_ptr<LiveEar> ear;
  std::deque<std::unique_ptr<OwnedMatch>> answers = {};

  void keep(const std::vector<Answer>& news) {
    for (const Answer& answer : news) answers.push_back(owned(answer.match));
  }
  void require_unfinished() const {
    if (!ear) fail(Error::Kind::input, "the listener has been finished");
  }
};

const char* earmark_version() { return EARMARK_VERSION; }

earmark_status earmark_catalogue_open(const void* bytes, size_t size, void (*on_progress)(double, void*),
                                      void* context, earmark_catalogue** catalogue, earmark_error* error) {
  return attempt(error, [&] {
    earmark_catalogue*& result = cleared(catalogue, "catalogue");
    const std::span<const char> all = given(static_cast<const char*>(bytes), size, "bytes");
    auto made = std::make_unique<earmark_catalogue>();
    made->open = std::make_shared<OpenCatalogue>(std::string_view(all.data(), all.size()), [&](double share) {
      if (on_progress != nullptr) on_progress(share, context);
    });
    for (const CatalogueEntry& entry : made->open->content().entries)
      std::ranges::transform(entry.songs, std::back_inserter(made->songs), view_of);
    result = made.release();
  });
}

void earmark_catalogue_free(earmark_catalogue* catalogue) { delete catalogue; }

const earmark_song* earmark_catalogue_song(const earmark_catalogue* catalogue, size_t number) {
  return catalogue != nullptr && number < catalogue->songs.size() ? &catalogue->songs[number] : nullptr;
}

earmark_status earmark_identify(const earmark_catalogue* catalogue, const float* samples, size_t count,
                                int rate, int channels, const earmark_options* options, earmark_match** match,
                                earmark_error* error) {
  return attempt(error, [&] {
    earmark_match*& result = cleared(match, "match");
    const Answer answer =
        search_samples(source_of(given(catalogue, "catalogue").open), given(samples, count, "samples"),
                       {rate, channels}, options_of(options));
    if (answer.match) result = owned(answer.match).release();
  });
}

void earmark_match_free(earmark_match* match) { delete static_cast<OwnedMatch*>(match); }

earmark_status earmark_listener_new(const earmark_catalogue* catalogue, int rate, int channels,
                                    const earmark_options* options, earmark_listener** listener,
                                    earmark_error* error) {
  return attempt(error, [&] {
    earmark_listener*& result = cleared(listener, "listener");
    const std::shared_ptr<CorpusSource> source = source_of(given(catalogue, "catalogue").open);
    const SampleFormat format{rate, channels};
    const IdentifyOptions wishes = options_of(options);
    auto ear = std::make_unique<LiveEar>(listener_of(source, format, wishes),
                                         stream_of(source, format, wishes.match), format);
    result = new earmark_listener{std::move(ear)};
  });
}

earmark_status earmark_listener_feed(earmark_listener* listener, const float* samples, size_t count,
                                     earmark_error* error) {
  return attempt(error, [&] {
    given(listener, "listener").require_unfinished();
    listener->keep(listener->ear->push(given(samples, count, "samples")));
  });
}

earmark_status earmark_listener_finish(earmark_listener* listener, earmark_error* error) {
  return attempt(error, [&] {
    given(listener, "listener").require_unfinished();
    listener->keep(std::exchange(listener->ear, nullptr)->finish());
  });
}

earmark_match* earmark_listener_take(earmark_listener* listener) {
  if (listener == nullptr || listener->answers.empty()) return nullptr;
  earmark_match* const oldest = listener->answers.front().release();
  listener->answers.pop_front();
  return oldest;
}

void earmark_listener_free(earmark_listener* listener) { delete listener; }
