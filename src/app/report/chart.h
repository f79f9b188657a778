#pragma once

#include <string>
#include <vector>

namespace earmark {

/// Any bytes as text inside HTML or SVG.
std::string escaped(std::string_view text);

/// A line chart whose vertical axis runs from 0 to 100.
struct Chart {
  struct Point {
    double x = 0;
    double y = 0;
    std::string note;
  };
  struct Series {
    std::string name;
    std::vector<Point> points;
  };

  std::string x_label;
  std::string y_label;
  std::vector<double> x_ticks;  ///< rising, and not empty
  std::vector<Series> series;
  bool diagonal = false;

  [[nodiscard]] std::string html() const;
};

}  // namespace earmark
