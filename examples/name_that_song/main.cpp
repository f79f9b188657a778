// name_that_song LIBRARY MUSIC CLIP: indexes a folder, and names the song in a clip.

#include <earmark/earmark.h>

#include <iostream>

int main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: name_that_song LIBRARY MUSIC CLIP\n";
    return 2;
  }
  try {
    auto library = earmark::Library::open_or_create(argv[1]);
    for (const earmark::Added& file : library.add(argv[2])) {
      if (file.status == earmark::Added::Status::failed) std::cerr << file.error << '\n';
    }
    const std::optional<earmark::Match> match = library.identify(argv[3]);
    if (!match) {
      std::cout << "no match\n";
      return 1;
    }
    std::cout << match->song.title << " at " << match->offset << " s\n";
    return 0;
  } catch (const earmark::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
