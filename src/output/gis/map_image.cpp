#include "output/gis/map_image.hpp"

#include <array>

#include "geometry/ogr.hpp"
#include "output/folder.hpp"
#include "output/gis/memory_file.hpp"
#include "world/walkable/blocks.hpp"

namespace throng {
namespace {

/// The indices into the palette. A higher one is drawn over a lower one.
enum class Paint : std::uint8_t {
  solid,
  walkable,
  wall,
  person,
  exit_area,
  exit,
  unreachable,
  unusable_exit
};

// These are Okabe and Ito's colours, which colour-blind readers can tell apart.
constexpr std::array<GDALColorEntry, 8> palette = {{{150, 150, 150, 255},
                                                    {255, 255, 255, 255},
                                                    {40, 40, 40, 255},
                                                    {0, 114, 178, 255},
                                                    {140, 215, 190, 255},
                                                    {0, 158, 115, 255},
                                                    {213, 94, 0, 255},
                                                    {204, 121, 167, 255}}};

class Canvas {
 public:
  explicit Canvas(const World& world) {
    const double longest = std::max(world.extent.size().x, world.extent.size().y);
    box_ = world.extent.grown(longest * 0.02);
    pixel_ = longest * 1.04 / std::clamp(longest / world.grid.cell_size(), 1200.0, 4000.0);
    width_ = static_cast<int>(box_.size().x / pixel_) + 1;
    height_ = static_cast<int>(box_.size().y / pixel_) + 1;
    pixels_.resize(static_cast<std::size_t>(width_) * height_);
  }

  [[nodiscard]] double pixel() const { return pixel_; }

  void fill_square(Point centre, double half_width, Paint paint) {
    const auto column = [&](double x) {
      return static_cast<int>(std::clamp((x - box_.low.x) / pixel_, 0.0, width_ - 1.0));
    };
    const auto row = [&](double y) {
      return static_cast<int>(std::clamp((box_.high.y - y) / pixel_, 0.0, height_ - 1.0));
    };
    for (int j = row(centre.y + half_width); j <= row(centre.y - half_width); ++j) {
      for (int i = column(centre.x - half_width); i <= column(centre.x + half_width); ++i) {
        Paint& old = pixels_[static_cast<std::size_t>(j) * width_ + i];
        old = std::max(old, paint);
      }
    }
  }

  void draw_line(const LineSegment& edge, double half_width, Paint paint) {
    const auto [from, to] = clip_to(edge, box_);
    if (from > to) return;
    const int dots = static_cast<int>(length(edge.along()) * (to - from) / pixel_) + 1;
    for (int k = 0; k <= dots; ++k) fill_square(edge.at(from + (to - from) * k / dots), half_width, paint);
  }

  [[nodiscard]] std::string png() {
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

 private:
  Box box_;
  double pixel_;
  int width_, height_;
  std::vector<Paint> pixels_;
};

void draw_walkable_area(const World& world, Canvas& canvas) {
  const Grid& grid = world.grid;
  const double half_width = grid.cell_size() / 2;
  std::vector<bool> in_exit(grid.node_count());
  for (const Exit& exit : world.exits) {
    for (const Seed& seed : exit.seeds) in_exit[seed.node] = in_exit[seed.node] || seed.distance < 0;
  }
  for (int node = 0; node < grid.node_count(); ++node) {
    if (!grid.walkable(node)) continue;
    canvas.fill_square(grid.point(node), half_width,
                       in_exit[node]           ? Paint::exit_area
                       : world.reachable(node) ? Paint::walkable
                                               : Paint::unreachable);
  }
  // At this scale, walls would hide the streets.
  if (canvas.pixel() > 0.5) return;
  std::vector<bool> drawn(grid.segments.size());
  // Segments that are in no bin are only the seams between the import's blocks.
  for (const int index : grid.bin_segments) {
    if (!drawn[index] && grid.segments[index].kind == Segment::solid)
      canvas.draw_line(edge_of(grid.segments[index]), 0, Paint::wall);
    drawn[index] = true;
  }
}

}  // namespace

void draw_map(const World& world, const Population& population, const std::filesystem::path& path) {
  constexpr std::size_t most_dots = 5000;
  Canvas canvas(world);
  draw_walkable_area(world, canvas);
  for (const Exit& exit : world.exits) {
    for (const LineSegment& edge : exit.shape.edges())
      canvas.draw_line(edge, canvas.pixel(), exit.seeds.empty() ? Paint::unusable_exit : Paint::exit);
  }
  for (std::size_t id = 0; id < population.people.size(); id += population.people.size() / most_dots + 1) {
    const Person& person = population.people[id];
    if (population.cohorts[person.cohort].component >= 0)
      canvas.fill_square({to_metres(person.x), to_metres(person.y)}, person.radius / 3, Paint::person);
  }
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
  AtomicFile file(path);
  file.write(canvas.png());
  file.commit();
}

}  // namespace throng
