#include "systems/hazards/flood.hpp"

#include "import/raster/flood.hpp"
#include "systems/facilities/sources.hpp"
#include "systems/shared_columns.hpp"

namespace throng {

void Flood::require(const RunInputs& inputs, Requirements& requirements) {
  if (inputs.scenario.model.on_lattice()) requirements.columns.add(wading_column);
}

Flood::Flood(RunState& run) : System(run) {
  for (const FloodFrame& frame : run.world.flood)
    raster_steps_.push_back(run.steps(std::max(frame.time, 0.0)));
}

void Flood::schedule(Schedule& schedule) {
  for (const int step : raster_steps_) schedule.sync_at(step);
  schedule.add(Stage::resume, [this] { load_current_raster(); });
  schedule.add(Stage::update_hazards, [this] {
    if (load_current_raster()) drown_those_at_home();
  });
  schedule.add(Stage::expose, [this] {
    if (water_.depths == nullptr) return;
    run_.device.run(Drown{.agents = run_.agents.crowd().agents, .water = water_, .now = run_.now},
                    run_.agents.count());
    if (!run_.scenario.model.on_lattice()) return;
    run_.device.run(
        WadeOnCells{
            .agents = run_.agents.crowd().agents, .water = water_, .wading = run_.agents[wading_column]},
        run_.agents.count());
  });
  schedule.add(WalkStage::limit_velocity, [this](const WalkPass& pass) {
    if (water_.depths != nullptr) pass.chain.add(Wade{.context = pass.context, .water = water_});
  });
}

void Flood::count_heads(HeadCount& count) const {
  if (!raster_steps_.empty() && raster_steps_.back() >= run_.now) count.hazard_spreads = true;
}

/// Returns whether the raster has changed. Rank 0 reads it and broadcasts it.
bool Flood::load_current_raster() {
  const std::ptrdiff_t begun = std::ranges::upper_bound(raster_steps_, run_.now) - raster_steps_.begin();
  if (std::exchange(rasters_begun_, begun) == begun) return false;
  const FloodSpec& flood = run_.scenario.flood.value();
  Communicator& comm = run_.comm;
  RasterSamples samples =
      comm.is_root() ? read_flood_frame(flood, run_.world.flood[begun - 1], run_.world) : RasterSamples{};
  if (comm.size() > 1) {
    std::string bytes =
        Archive()(samples.corner, samples.pixel, samples.across, samples.up, samples.values).take();
    comm.broadcast_text(bytes);
    Archive{bytes}(samples.corner, samples.pixel, samples.across, samples.up, samples.values);
  }
  depths_ = std::move(samples.values);
  for (float& depth : depths_) depth = depth > 0 ? depth : 0;  // This also turns NaN into dry ground.
  device_depths_.assign(run_.device, depths_);
  const Point corner = samples.corner * units_per_metre;
  const Point pixel = samples.pixel * units_per_metre;
  water_ = {.depths = device_depths_.get(),
            .west = corner.x,
            .south = corner.y,
            .per_x = 1 / pixel.x,
            .per_y = 1 / pixel.y,
            .across = samples.across,
            .up = samples.up,
            .fatal_depth = static_cast<float>(flood.fatal_depth),
            .wading_speed = static_cast<float>(flood.wading_speed)};
  return true;
}

bool Flood::is_fatal(Point point) const {
  constexpr double fixed_point_range = 2.6e5;
  WaterView on_host = water_;
  on_host.depths = depths_.data();
  return length(point) < fixed_point_range &&
         depth_at(on_host, {to_fixed(point.x), to_fixed(point.y)}) > water_.fatal_depth;
}

/// Arrivals that are due within the current second have been uploaded already, and the Drown kernel tests
/// them.
void Flood::drown_those_at_home() {
  const Population& population = run_.population;
  const Sources& sources = *run_.find<Sources>();
  const int second = run_.steps_per_second;
  const int uploaded_up_to = (run_.now + second - 1) / second * second;
  for (int id = population.first_id; id < population.end_id(); ++id) {
    if (!sources.is_away(id, uploaded_up_to) || !is_fatal(population.waiting_position(run_.world, id)))
      continue;
    AgentRow row = run_.new_agent(id);
    row.phase = Phase::gone;
    row.exit_step = run_.now;
    run_.record_departure(row);
    run_.outcomes[id].entered = false;
  }
}

}  // namespace throng
