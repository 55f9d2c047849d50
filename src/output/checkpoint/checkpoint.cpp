#include "output/checkpoint/checkpoint.hpp"

#include "output/folder.hpp"

namespace throng {

static void archive_fields(Archive& archive, MeasurementInterval& reading) {
  archive(reading.begin, reading.end, reading.sums);
}
static void archive_fields(Archive& archive, RunRecord& run) {
  archive(run.source, run.inputs, run.checkpoint_every, run.started, run.stepping_s, run.trajectories);
}
static void archive_fields(Archive& archive, GridRecord& grid) {
  archive(grid.tallies, grid.densities, grid.peaks, grid.visits, grid.counted, grid.idle, grid.stranded,
          grid.active);
}

static void archive_fields(Archive& archive, RecordedFrames& recording) {
  archive(recording.since, recording.interval, recording.samples, recording.crowds, recording.crowding,
          recording.jammed);
}
static void archive_fields(Archive& archive, EngineState& state) {
  archive(state.now, state.gates, state.routes.stranded_since, state.routes.next_refresh, state.routes.delay,
          state.peak, state.readings, state.hash, state.last_departure);
}

namespace {

/// Column by column, which compresses better, and lets a later version add columns at the end.
template <class Row>
std::string pack_rows(RecordKind kind, std::span<const Row> rows, int first) {
  std::string bytes(rows.size_bytes(), '\0');
  for (std::size_t word = 0; word < sizeof(Row) / 4; ++word) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      std::memcpy(&bytes[(word * rows.size() + k) * 4], reinterpret_cast<const char*>(&rows[k]) + word * 4,
                  4);
  }
  return pack_record(kind, bytes, first, rows.size());
}

template <class Row>
std::vector<Row> unpack_rows(RecordReader& file, const RecordHead& head) {
  const std::string bytes = file.contents();
  const std::size_t words = bytes.size() / 4 / std::max(head.count, 1U);
  if (words == 0 || words > sizeof(Row) / 4) file.refuse("a table has the wrong shape");
  std::vector<Row> rows(head.count);
  for (std::size_t word = 0; word < words; ++word) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      std::memcpy(reinterpret_cast<char*>(&rows[k]) + word * 4, &bytes[(word * rows.size() + k) * 4], 4);
  }
  return rows;
}

template <class... Values>
void unpack_values(RecordReader& file, Values&... values) {
  const std::string bytes = file.contents();
  try {
    Archive{bytes}(values...);
  } catch (const std::out_of_range& error) {
    file.refuse(error.what());
  }
}

template <class Row>
void write_by_id(GatherStream& gather_stream, RecordKind kind, std::span<const Row> rows, int first_id) {
  for (std::size_t done = 0; done < rows.size(); done += row_slice) {
    gather_stream.write(pack_rows(kind,
                                  rows.subspan(done, std::min<std::size_t>(row_slice, rows.size() - done)),
                                  first_id + static_cast<int>(done)));
  }
}

/// Returns how many of the record's rows are among `own`.
template <class Row>
std::int64_t read_by_id(RecordReader& file, const RecordHead& head, std::vector<Row>& own,
                        std::int64_t first_id) {
  const std::int64_t from = std::max<std::int64_t>(head.first, first_id);
  const std::int64_t to = std::min(std::int64_t{head.first} + head.count, first_id + std::ssize(own));
  if (from >= to) return 0;
  std::copy_n(unpack_rows<Row>(file, head).begin() + (from - head.first), to - from,
              own.begin() + (from - first_id));
  return to - from;
}

void write_state(GatherStream& gather_stream, Communicator& comm, const Population& population,
                 Engine& engine) {
  EngineState state = engine.state();
  Population common{{}, 0, {}, population.population_starts, population.cohorts, population.warnings};
  std::int64_t agents = engine.agent_count();
  if (comm.is_root())
    gather_stream.write(pack_record(
        RecordKind::engine,
        Archive()(state, common.population_starts, common.cohorts, common.warnings, agents).take()));
  if (comm.is_root())
    gather_stream.write(pack_record(
        RecordKind::plans,
        Archive()(state.plans.legs, state.plans.blocked_sets, state.stranded, state.streets).take()));
  if (comm.is_root()) gather_stream.write(pack_record(RecordKind::grid, Archive()(state.grid).take()));
  if (comm.is_root())
    gather_stream.write(pack_record(RecordKind::recording, Archive()(state.recording).take()));
  write_by_id<Person>(gather_stream, RecordKind::people, population.people, population.first_id);
  write_by_id<CarTrip>(gather_stream, RecordKind::car_trips, population.car_trips, population.first_id);
  write_by_id<Outcome>(gather_stream, RecordKind::outcomes, engine.settled_outcomes(), population.first_id);
  // Small records, so that any number of ranks can take equal shares of them.
  engine.for_own_rows([&](std::vector<AgentRow> rows) {
    constexpr std::size_t piece = 4096;
    for (std::size_t done = 0; done < rows.size(); done += piece) {
      gather_stream.write(
          pack_rows(RecordKind::agents,
                    std::span<const AgentRow>(rows).subspan(done, std::min(piece, rows.size() - done)), 0));
    }
  });
}

bool fits(const Snapshot& snapshot, const Population& population, const World& world) {
  const auto fits_world = [&](const Cohort& cohort) {
    return cohort.component < std::ssize(world.leads_out) &&
           cohort.destination.end_exit <= std::ssize(world.exits);
  };
  return snapshot.state.gates.size() == world.exits.size() &&
         population.population_starts.size() == world.spawn_areas.size() + 1 &&
         population.population_starts[0] == 0 && std::ranges::is_sorted(population.population_starts) &&
         snapshot.state.routes.stranded_since.size() == population.cohorts.size() &&
         std::ranges::all_of(population.cohorts, fits_world);
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, Communicator& comm, RunRecord& run,
                      const Population* population, Engine* engine) {
  std::optional<DraftFile> file;
  if (comm.is_root())
    file.emplace(path).write(record_file_tag() + pack_record(RecordKind::run, Archive()(run).take()));
  GatherStream gather_stream(comm, [&](std::string_view bytes) { file->write(bytes); });
  if (engine != nullptr) write_state(gather_stream, comm, *population, *engine);
  gather_stream.close();
  if (file) file->publish();
}

CheckpointReader::CheckpointReader(const std::filesystem::path& path) : file_(path) {
  const std::optional<RecordHead> head = file_.next();
  if (!head || head->kind != RecordKind::run) file_.refuse("it is cut short");
  unpack_values(file_, run_);
}

/// Returns the number of agents.
std::int64_t CheckpointReader::read_state(EngineState& state, Population& population) {
  const std::optional<RecordHead> head = file_.next();
  if (!head || head->kind != RecordKind::engine) file_.refuse("it is cut short");
  std::int64_t agents = 0;
  unpack_values(file_, state, population.population_starts, population.cohorts, population.warnings, agents);
  return agents;
}

Snapshot CheckpointReader::load(Communicator& comm, const World& world, Population& population) {
  Snapshot snapshot;
  const std::int64_t agents = read_state(snapshot.state, population);
  if (!fits(snapshot, population, world)) file_.refuse("it does not fit the map");
  // No record shrinks by more than this.
  if (population.total() > file_.size() << 12) file_.refuse("it is cut short");
  population.divide(comm.size());
  population.keep_range_of(comm.rank());
  snapshot.people.resize(population.people.size());
  std::int64_t rows_read = 0;
  int turn = 0;
  while (const std::optional<RecordHead> head = file_.next()) {
    EngineState& state = snapshot.state;
    if (head->kind == RecordKind::plans)
      unpack_values(file_, state.plans.legs, state.plans.blocked_sets, state.stranded, state.streets);
    if (head->kind == RecordKind::grid) unpack_values(file_, state.grid);
    if (head->kind == RecordKind::recording) unpack_values(file_, state.recording);
    if (head->kind == RecordKind::people)
      rows_read += read_by_id(file_, *head, population.people, population.first_id);
    if (head->kind == RecordKind::car_trips) {
      population.car_trips.resize(population.people.size());
      rows_read += read_by_id(file_, *head, population.car_trips, population.first_id);
    }
    if (head->kind == RecordKind::outcomes)
      rows_read += read_by_id(file_, *head, snapshot.people, population.first_id);
    if (head->kind != RecordKind::agents || turn++ % comm.size() != comm.rank()) continue;
    const std::vector<AgentRow> rows = unpack_rows<AgentRow>(file_, *head);
    snapshot.rows.insert(snapshot.rows.end(), rows.begin(), rows.end());
  }
  const bool whole = comm.all_reduced(std::ssize(snapshot.rows)) == agents &&
                     rows_read == 2 * std::ssize(population.people) + std::ssize(population.car_trips);
  if (!whole || !file_.at_end()) file_.refuse("it is cut short, or has bytes too many");
  return snapshot;
}

}  // namespace throng
