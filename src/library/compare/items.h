#pragma once

#include "library/compare/echoes.h"

namespace earmark {

/// A sound, and every place on a tape where it starts.
struct Item {
  Frames length = 0;
  std::vector<Frames> places;  ///< in rising order
};

/// The sounds of at least `shortest` frames that the echoes tell of, with those that fill the most time
/// first. The bars of an advert are none, and nor are two adverts that follow each other more than once.
std::vector<Item> items_of(std::span<const Echo> echoes, Frames shortest,
                           const std::function<void(double)>& on_share);

}  // namespace earmark
