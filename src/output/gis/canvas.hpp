// A picture with a palette, on which shapes and text are drawn. Coordinates run from the top left.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "geometry/shape.hpp"

namespace throng {

/// The indices into the palette. The first eight are how Throng knows its own pictures, so add at the end.
enum class Paint : std::uint8_t {
  solid,
  walkable,
  wall,
  person,
  exit_area,
  exit,
  unreachable,
  unusable_exit,
  stair,
  debris,
  zone,
  trapped_person,
  paper
};

class Canvas {
 public:
  /// A large picture has `zoom` pixels to a unit, so that its text stays legible when it is seen whole.
  Canvas(Point size, double zoom);

  /// Nothing is drawn outside this box.
  void clip(const Box& box);
  /// Even the smallest box paints a pixel.
  void fill(const Box& box, Paint paint);
  void fill_disc(Point centre, double radius, Paint paint);
  void draw_line(const LineSegment& line, double width, Paint paint);
  /// The text must be printable ASCII.
  void write(Point top_left, const std::string& text, Paint paint);
  [[nodiscard]] static Point size_of(const std::string& text);

  [[nodiscard]] std::string png();

 private:
  double zoom_;
  int width_, height_;
  Box clip_;
  std::vector<Paint> pixels_;
};

/// Whether a file is a PNG with the palette of a Canvas, from this release or an earlier one.
bool is_own_picture(const std::filesystem::path& path);

}  // namespace throng
