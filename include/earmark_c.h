// earmark for C, and for every language that can call C. It names songs from a catalogue that `earmark
// export` made, and needs no file, database or network.
//
// Threads. A catalogue and a match never change, so any number of threads may use one at once. A listener is
// for one thread at a time. Any thread may free any of them, once no call is using it. No call starts a
// thread.
//
// Ownership. What a call gives through a pointer to a pointer is the caller's to free, in any order, and is
// NULL after a failure. Freeing NULL does nothing. No call keeps a pointer that it was given.
//
// Later versions may add statuses, and members at the end of earmark_song and earmark_match.

#ifndef EARMARK_C_H
#define EARMARK_C_H

#include <stddef.h>
#include <stdint.h>

#define EARMARK_C_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif
// NOLINTBEGIN(modernize-use-using, modernize-avoid-c-arrays, readability-redundant-void-arg): this is C

typedef enum earmark_status {
  EARMARK_OK = 0,
  EARMARK_BAD_INPUT = 1,        ///< an argument that cannot be used, such as too short a clip
  EARMARK_PAST_LIMIT = 2,       ///< such as a sample rate of 0
  EARMARK_BAD_CATALOGUE = 3,    ///< the bytes are cut, damaged, or no catalogue at all
  EARMARK_NEWER_CATALOGUE = 4,  ///< a later version of earmark made it
  EARMARK_NO_MEMORY = 5,
  EARMARK_FAULT = 6,  ///< of earmark's own
} earmark_status;

/// A call that fails fills this in, unless it is given NULL.
typedef struct earmark_error {
  char message[256];  ///< fit to show to a person
} earmark_error;

/// Each text is UTF-8, and empty if it is unknown.
typedef struct earmark_song {
  int64_t id;       ///< the library's
  double duration;  ///< seconds
  const char* title;
  const char* artist;
  const char* album;
  const char* isrc;
  const char* musicbrainz_id;
  const char* reference;  ///< the owner's own id
} earmark_song;

/// Times are seconds, and count from the first sample of the clip or of the listener.
typedef struct earmark_match {
  double offset;      ///< the place in the song at time 0. At time t, it is offset + t * tempo.
  double confidence;  ///< the chance that this is the right song, from 0 to 1
  double tempo;       ///< against the song: 1.05 is 5 % faster
  double pitch;
  double start;  ///< the part of the sound that matched
  double end;
  const earmark_song* song;          ///< NULL only from a listener: none of the songs is playing
  const struct earmark_match* also;  ///< the next song that holds the very same sound, or NULL
} earmark_match;

/// NULL in their place means 0.75 and 1.
typedef struct earmark_options {
  double min_confidence;
  double max_change;  ///< of speed, tempo and pitch: 0 is none, 0.1 is 10 % either way, 1 is half to double
} earmark_options;

typedef struct earmark_catalogue earmark_catalogue;
typedef struct earmark_listener earmark_listener;

/// Such as "1.0.0".
EARMARK_C_API const char* earmark_version(void);

/// Checks the bytes and makes their index, which takes a few seconds for a thousand songs. Meanwhile it calls
/// `on_progress`, unless that is NULL, with the share that is done and with `context`.
EARMARK_C_API earmark_status earmark_catalogue_open(const void* bytes, size_t size,
                                                    void (*on_progress)(double share, void* context),
                                                    void* context, earmark_catalogue** catalogue,
                                                    earmark_error* error);
EARMARK_C_API void earmark_catalogue_free(earmark_catalogue* catalogue);

/// The songs, from number 0 on, and then NULL. They last as long as the catalogue.
EARMARK_C_API const earmark_song* earmark_catalogue_song(const earmark_catalogue* catalogue, size_t number);

/// Names the song in half a second of sound or more. `match` is NULL if it is none of the catalogue's.
/// `count` is that of all the samples, which lie from -1 to 1 with the channels interleaved.
EARMARK_C_API earmark_status earmark_identify(const earmark_catalogue* catalogue, const float* samples,
                                              size_t count, int rate, int channels,
                                              const earmark_options* options, earmark_match** match,
                                              earmark_error* error);
/// Frees its song and its `also` too.
EARMARK_C_API void earmark_match_free(earmark_match* match);

/// For sound that arrives as it is played, for however long. The first answer comes as soon as it is sure, or
/// after 20 seconds. Another comes whenever the song changes or ends.
EARMARK_C_API earmark_status earmark_listener_new(const earmark_catalogue* catalogue, int rate, int channels,
                                                  const earmark_options* options, earmark_listener** listener,
                                                  earmark_error* error);
/// Some calls search, which takes too long for a thread that must keep up with the sound.
EARMARK_C_API earmark_status earmark_listener_feed(earmark_listener* listener, const float* samples,
                                                   size_t count, earmark_error* error);
/// Ends the sound, which may bring a last answer. Nothing may be fed afterwards.
EARMARK_C_API earmark_status earmark_listener_finish(earmark_listener* listener, earmark_error* error);
/// The oldest answer that has not been taken, which is the caller's to free; NULL if there is none.
EARMARK_C_API earmark_match* earmark_listener_take(earmark_listener* listener);
EARMARK_C_API void earmark_listener_free(earmark_listener* listener);

// NOLINTEND(modernize-use-using, modernize-avoid-c-arrays, readability-redundant-void-arg)
#ifdef __cplusplus
}
#endif

#endif
