#include "output/checkpoint/checkpoint.hpp"

#include "output/checkpoint/format_1.hpp"
#include "output/folder.hpp"

namespace throng {

static void archive_fields(Archive& archive, RunRecord& run) {
  archive(run.source, run.inputs, run.checkpoint_every, run.started, run.stepping_s, run.trajectories);
}

namespace {

/// Version 1 of the records "engine" and "agents" is that of format 1. Version 3 of "engine" adds the notes.
constexpr std::uint32_t engine_version = 3;
constexpr std::uint32_t agents_version = 2;
constexpr std::string_view system_prefix = "system: ";

/// Stores the first `words` of each row, column by column, which compresses better.
template <class Row>
std::string pack_rows(RecordHead head, std::span<const Row> rows, std::size_t words = sizeof(Row) / 4) {
  std::string bytes(rows.size() * words * 4, '\0');
  for (std::size_t word = 0; word < words; ++word) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      std::memcpy(&bytes[(word * rows.size() + k) * 4], reinterpret_cast<const char*>(&rows[k]) + word * 4,
                  4);
  }
  head.count = rows.size();
  return pack_record(head, bytes);
}

/// Words that the record lacks at the end of a row keep their defaults.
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

template <class Row>
void write_by_id(GatherStream& stream, const char* name, std::span<const Row> rows, int first_id) {
  for (std::size_t done = 0; done < rows.size(); done += row_slice) {
    stream.write(pack_rows({.name = name, .first = static_cast<std::uint32_t>(first_id + done)},
                           rows.subspan(done, std::min<std::size_t>(row_slice, rows.size() - done))));
  }
}

/// The records are small, so that any number of ranks can take equal shares of them.
void write_agent_rows(GatherStream& stream, Engine& engine) {
  constexpr std::size_t rows_per_record = 4096;
  engine.for_own_rows([&](const std::vector<AgentRow>& rows) {
    for (std::size_t done = 0; done < rows.size(); done += rows_per_record) {
      stream.write(pack_rows({.name = "agents", .version = agents_version},
                             std::span(rows).subspan(done, std::min(rows_per_record, rows.size() - done)),
                             engine.columns().size()));
    }
  });
}

void write_state(GatherStream& stream, Communicator& comm, const Population& population, Engine& engine) {
  EngineState state = engine.state();
  std::int64_t agents = 0;
  engine.for_own_rows([&](const std::vector<AgentRow>& rows) { agents += std::ssize(rows); });
  agents = comm.all_reduced(agents);
  if (comm.is_root()) {
    std::vector<std::string> columns = engine.columns().names();
    std::vector<int> population_starts = population.population_starts;
    std::vector<Cohort> cohorts = population.cohorts;
    std::vector<std::string> warnings = population.warnings;
    std::vector<std::string> notes = population.notes;
    std::int64_t systems = std::ssize(state.systems);
    stream.write(pack_record({.name = "engine", .version = engine_version},
                             Archive()(state.now, state.hash, state.last_departure, columns, systems,
                                       population_starts, cohorts, warnings, agents, notes)
                                 .take()));
    for (const SystemRecord& system : state.systems)
      stream.write(pack_record({.name = std::string(system_prefix) + system.name, .version = system.version},
                               system.bytes));
  }
  write_by_id<Person>(stream, "people", population.people, population.first_id);
  write_by_id<CarTrip>(stream, "car trips", population.car_trips, population.first_id);
  write_by_id<Outcome>(stream, "outcomes", engine.recorded_outcomes(), population.first_id);
  write_agent_rows(stream, engine);
}

bool fits(const Population& population, const World& world) {
  const auto fits_world = [&](const Cohort& cohort) {
    return cohort.component < std::ssize(world.reaches_exit) &&
           cohort.destination.end_exit <= std::ssize(world.exits);
  };
  return population.population_starts.size() == world.spawn_areas.size() + 1 &&
         population.population_starts[0] == 0 && std::ranges::is_sorted(population.population_starts) &&
         std::ranges::all_of(population.cohorts, fits_world);
}

/// Reads the records after "run", and keeps one rank's part.
class SnapshotLoader {
 public:
  SnapshotLoader(RecordReader& file, Communicator& comm, const ScenarioSpec& scenario, Population& population)
      : file_(file), comm_(comm), scenario_(scenario), population_(population) {}

  Snapshot load(const World& world) {
    snapshot_.file = file_.path();
    read_engine_record();
    if (!fits(population_, world)) file_.refuse("it does not fit the map");
    check_listed_people(world);
    // This stops a false total from taking all memory: no table compresses by more than this factor.
    if (population_.total() > file_.size() << 12) file_.refuse("it is cut short");
    population_.divide(comm_.size());
    population_.keep_range_of(comm_.rank());
    snapshot_.outcomes.resize(population_.people.size());
    columns_ = requirements_of({.scenario = scenario_, .world = world, .population = population_}).columns;
    while (const std::optional<RecordHead> head = file_.next()) read_record(*head);
    const bool has_all_agents = comm_.all_reduced(std::ssize(snapshot_.rows)) == agents_;
    const bool has_all_people =
        rows_read_ == 2 * std::ssize(population_.people) + std::ssize(population_.car_trips);
    if (!has_all_agents || !has_all_people || systems_left_ != 0 || !file_.at_end())
      file_.refuse("it is cut short, or has bytes too many");
    if (file_.format() == 1) format_1::finish(snapshot_, scenario_, population_);
    return std::move(snapshot_);
  }

 private:
  /// Release 0.1.0 took each row of a table for one person, whatever its `count`.
  void check_listed_people(const World& world) {
    for (std::size_t k = 0; k < scenario_.populations.size(); ++k) {
      const PopulationSpec& people = scenario_.populations[k];
      const std::int64_t stored = population_.population_starts[k + 1] - population_.population_starts[k];
      const std::int64_t listed = std::ssize(world.spawn_areas[k].starts);
      if (!people.positions.given() || stored == listed) continue;
      const std::string message = fmt::format(
          "population '{}' has {} people in this checkpoint, and {} by the column 'count' of its "
          "table, which was not read then. Start the run again.",
          people.name, stored, listed);
      if (stored > listed) throw InputError(message);
      if (std::ranges::count(population_.warnings, message) == 0) population_.warnings.push_back(message);
    }
  }

  void read_engine_record() {
    const std::optional<RecordHead> head = file_.next();
    if (!head || head->name != "engine") file_.refuse("it is cut short");
    file_.expect_version(engine_version);
    const std::string bytes = file_.contents();
    Archive record(bytes);
    EngineState& state = snapshot_.state;
    if (head->version == 1) {
      state = format_1::read_engine_state(record);
    } else {
      record(state.now, state.hash, state.last_departure, stored_columns_, systems_left_);
    }
    record(population_.population_starts, population_.cohorts, population_.warnings, agents_);
    if (head->version >= 3) record(population_.notes);
    population_.warnings.insert(population_.warnings.end(), scenario_.warnings.begin(),
                                scenario_.warnings.end());
  }

  void read_record(const RecordHead& head) {
    if (head.name == "people") {
      read_by_id(head, population_.people);
    } else if (head.name == "car trips") {
      population_.car_trips.resize(population_.people.size());
      read_by_id(head, population_.car_trips);
    } else if (head.name == "outcomes") {
      read_by_id(head, snapshot_.outcomes);
    } else if (head.name == "agents") {
      file_.expect_version(agents_version);
      if (agent_records_++ % comm_.size() == comm_.rank())
        head.version == 1 ? read_packed_agents(head) : read_agents(head);
    } else if (head.name.starts_with(system_prefix)) {
      snapshot_.state.systems.push_back({.name = head.name.substr(system_prefix.size()),
                                         .version = head.version,
                                         .bytes = file_.contents()});
      --systems_left_;
    } else if (file_.format() == 1) {
      format_1::add_system_records(head.name, file_.contents(), scenario_, snapshot_.state);
    } else {
      refuse_unknown(file_.path(), "record", head.name);
    }
  }

  template <class Row>
  void read_by_id(const RecordHead& head, std::vector<Row>& own) {
    file_.expect_version(1);
    const std::int64_t first_id = population_.first_id;
    const std::int64_t from = std::max<std::int64_t>(head.first, first_id);
    const std::int64_t to = std::min(std::int64_t{head.first} + head.count, first_id + std::ssize(own));
    if (from >= to) return;
    std::copy_n(unpack_rows<Row>(file_, head).begin() + (from - head.first), to - from,
                own.begin() + (from - first_id));
    rows_read_ += to - from;
  }

  void read_packed_agents(const RecordHead& head) {
    const RowPacker packer(columns_);
    for (const PackedRow& packed : unpack_rows<PackedRow>(file_, head))
      snapshot_.rows.push_back(packer.unpack(packed));
  }

  /// Columns are matched by name. One that the checkpoint lacks gets its initial value, and one that only an
  /// earlier revision of the models had is dropped.
  void read_agents(const RecordHead& head) {
    if (stored_columns_.size() > most_columns) file_.refuse("a table has the wrong shape");
    const bool is_earlier = scenario_.model_revision < latest_model_revision;
    std::vector<int> targets;
    for (const std::string& name : stored_columns_) {
      if (targets.emplace_back(columns_.find(name)) == ColumnSet::absent && !is_earlier)
        refuse_unknown(file_.path(), "column", name);
    }
    for (const RowWords& stored : unpack_rows<RowWords>(file_, head)) {
      auto words = std::bit_cast<RowWords>(columns_.initial_row());
      for (std::size_t k = 0; k < targets.size(); ++k) {
        if (targets[k] != ColumnSet::absent) words[targets[k]] = stored[k];
      }
      snapshot_.rows.push_back(std::bit_cast<AgentRow>(words));
    }
  }

  RecordReader& file_;
  Communicator& comm_;
  const ScenarioSpec& scenario_;
  Population& population_;
  Snapshot snapshot_;
  ColumnSet columns_;
  std::vector<std::string> stored_columns_;
  std::int64_t agents_ = 0, systems_left_ = 0, rows_read_ = 0;
  int agent_records_ = 0;
};

}  // namespace

void write_checkpoint(const std::filesystem::path& path, Communicator& comm, RunRecord& run,
                      const Population* population, Engine* engine) {
  std::optional<AtomicFile> file;
  if (comm.is_root())
    file.emplace(path).write(record_file_tag() + pack_record({.name = "run"}, Archive()(run).take()));
  GatherStream stream(comm, [&](std::string_view bytes) { file->write(bytes); });
  if (engine != nullptr) write_state(stream, comm, *population, *engine);
  stream.close();
  if (file) file->commit();
}

CheckpointReader::CheckpointReader(const std::filesystem::path& path) : file_(path) {
  const std::optional<RecordHead> head = file_.next();
  if (!head || head->name != "run") file_.refuse("it is cut short");
  file_.expect_version(1);
  const std::string bytes = file_.contents();
  try {
    Archive{bytes}(run_);
  } catch (const std::out_of_range& error) {
    file_.refuse(error.what());
  }
}

Snapshot CheckpointReader::load(Communicator& comm, const ScenarioSpec& scenario, const World& world,
                                Population& population) {
  try {
    return SnapshotLoader(file_, comm, scenario, population).load(world);
  } catch (const std::out_of_range& error) {
    file_.refuse(error.what());
  }
}

}  // namespace throng
