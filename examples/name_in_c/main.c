// Names the song in some floats of mono sound, from a catalogue that `earmark export` wrote:
//
//   cc main.c $(pkg-config --cflags --libs earmark_c) -o name_in_c
//   ffmpeg -v error -i clip.m4a -f f32le -ac 1 -ar 16000 - | ./name_in_c songs.earmark 16000

#include <earmark_c.h>
#include <stdio.h>
#include <stdlib.h>

static void* read_all(FILE* file, const char* name, size_t* size) {
  void* bytes = NULL;
  *size = 0;
  for (size_t room = 1 << 16; file != NULL; room *= 2) {
    void* const more = realloc(bytes, room);
    if (more == NULL) break;
    bytes = more;
    *size += fread((char*)bytes + *size, 1, room - *size, file);
    if (ferror(file)) break;
    if (*size < room) return fclose(file), bytes;
  }
  perror(name);
  exit(2);
}

static void check(earmark_status status, const char* name, const earmark_error* error) {
  if (status == EARMARK_OK) return;
  fprintf(stderr, "%s: %s\n", name, error->message);
  exit(2);
}

int main(int argc, char** argv) {
  if (argc != 3) {
    fputs("usage: name_in_c CATALOGUE RATE < FLOATS\n", stderr);
    return 2;
  }
  earmark_error error;
  size_t size = 0;

  void* const bytes = read_all(fopen(argv[1], "rb"), argv[1], &size);
  earmark_catalogue* catalogue = NULL;
  check(earmark_catalogue_open(bytes, size, NULL, NULL, &catalogue, &error), argv[1], &error);
  free(bytes);

  float* const samples = read_all(stdin, "standard input", &size);
  earmark_match* match = NULL;
  check(earmark_identify(catalogue, samples, size / sizeof(float), atoi(argv[2]), 1, NULL, &match, &error),
        "standard input", &error);
  free(samples);
  earmark_catalogue_free(catalogue);

  if (match == NULL) {
    puts("no match");
    return 1;
  }
  printf("%s at %.1f s\n", match->song->title, match->offset);
  earmark_match_free(match);
  return 0;
}
