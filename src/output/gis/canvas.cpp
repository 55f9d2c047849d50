#include "output/gis/canvas.hpp"

#include <array>
#include <fstream>
#include <span>

#include "output/gis/bitmap_font.hpp"
#include "output/gis/memory_file.hpp"
#include "world/walkable/blocks.hpp"

namespace throng {
namespace {

// These are mostly Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array<GDALColorEntry, 13> palette = {{{150, 150, 150, 255},
                                                     {255, 255, 255, 255},
                                                     {40, 40, 40, 255},
                                                     {0, 114, 178, 255},
                                                     {140, 215, 190, 255},
                                                     {0, 158, 115, 255},
                                                     {213, 94, 0, 255},
                                                     {204, 121, 167, 255},
                                                     {240, 228, 66, 255},
                                                     {140, 81, 10, 255},
                                                     {86, 180, 233, 255},
                                                     {90, 0, 110, 255},
                                                     {238, 238, 238, 255}}};

/// The side of a glyph's dot.
constexpr double glyph_dot = 2;

}  // namespace

Canvas::Canvas(Point size, double zoom)
    : zoom_(zoom),
      width_(static_cast<int>(size.x * zoom)),
      height_(static_cast<int>(size.y * zoom)),
      pixels_(static_cast<std::size_t>(width_) * height_, Paint::paper) {
  clip({{0, 0}, size});
}

void Canvas::clip(const Box& box) {
  clip_ = {{std::max(box.low.x, 0.0), std::max(box.low.y, 0.0)},
           {std::min(box.high.x, width_ / zoom_), std::min(box.high.y, height_ / zoom_)}};
}

void Canvas::fill(const Box& box, Paint paint) {
  if (!box.overlaps(clip_)) return;
  const auto pixel = [&](double units) { return std::round(units * zoom_); };
  const auto range = [&](double low, double high, double least, double most) {
    const double first = std::clamp(pixel(low), pixel(least), pixel(most) - 1);
    return std::pair(static_cast<int>(first),
                     static_cast<int>(std::clamp(pixel(high), first + 1, pixel(most))));
  };
  const auto [left, right] = range(box.low.x, box.high.x, clip_.low.x, clip_.high.x);
  const auto [top, bottom] = range(box.low.y, box.high.y, clip_.low.y, clip_.high.y);
  for (int row = top; row < bottom; ++row)
    std::fill_n(&pixels_[static_cast<std::size_t>(row) * width_ + left], right - left, paint);
}

void Canvas::fill_disc(Point centre, double radius, Paint paint) {
  const int rows = static_cast<int>(std::ceil(2 * radius * zoom_));
  for (int row = 0; row < rows; ++row) {
    const double down = (row + 0.5 - rows / 2.0) / zoom_;
    const Point half{std::sqrt(std::max(radius * radius - down * down, 0.0)), 0.5 / zoom_};
    fill({centre + Point{0, down} - half, centre + Point{0, down} + half}, paint);
  }
}

void Canvas::draw_line(const LineSegment& line, double width, Paint paint) {
  const auto [from, to] = clip_to(line, clip_);
  if (from > to) return;
  const int dots = static_cast<int>(length(line.along()) * (to - from) * zoom_) + 1;
  for (int k = 0; k <= dots; ++k)
    fill(Box{}.add(line.at(from + (to - from) * k / dots)).grown(width / 2), paint);
}

void Canvas::write(Point top_left, const std::string& text, Paint paint) {
  for (int k = 0; k < std::ssize(text); ++k) {
    for (int row = 0; row < glyph_height; ++row) {
      for (int column = 0; column < glyph_width; ++column) {
        const Point corner = top_left + Point{1.0 * (k * (glyph_width + 1) + column), 1.0 * row} * glyph_dot;
        if (glyph_covers(text[k], column, row)) fill({corner, corner + Point{glyph_dot, glyph_dot}}, paint);
      }
    }
  }
}

Point Canvas::size_of(const std::string& text) {
  return Point{static_cast<double>(text.size()) * (glyph_width + 1) - 1, glyph_height} * glyph_dot;
}

std::string Canvas::png() {
  const MemoryFile file("png");
  const GDALDatasetUniquePtr image(
      GetGDALDriverManager()->GetDriverByName("MEM")->Create("", width_, height_, 1, GDT_Byte, nullptr));
  GDALColorTable colours;
  for (int k = 0; k < std::ssize(palette); ++k) colours.SetColorEntry(k, &palette[k]);
  image->GetRasterBand(1)->SetColorTable(&colours);
  if (image->GetRasterBand(1)->RasterIO(GF_Write, 0, 0, width_, height_, pixels_.data(), width_, height_,
                                        GDT_Byte, 0, 0) == CE_None) {
    GDALClose(GetGDALDriverManager()->GetDriverByName("PNG")->CreateCopy(file.name(), image.get(), FALSE,
                                                                         nullptr, nullptr, nullptr));
  }
  return std::string(file.bytes());
}

bool is_own_picture(const std::filesystem::path& path) {
  std::string chunk = "PLTE";
  for (const GDALColorEntry& colour : std::span(palette).first(8))
    chunk += {static_cast<char>(colour.c1), static_cast<char>(colour.c2), static_cast<char>(colour.c3)};
  std::error_code ignored;
  if (!is_regular_file(symlink_status(path, ignored))) return false;
  std::string head(128, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head.starts_with("\x89PNG") && head.find(chunk) != std::string::npos;
}

}  // namespace throng
