#include "systems/measure/watchdog.hpp"

#include "systems/shared_columns.hpp"

namespace throng {
namespace {

/// Someone has made way once they are this far from their anchor, m.
constexpr double headway = 8;

/// The place that someone has stayed near, in one word. It holds the low 10 bits of each coordinate in half
/// metres, and above them the number of samples that found the person there. The word 0 means none.
struct Anchor {
  static constexpr int coordinate_mask = 1023, age_shift = 20, oldest = 4095;
  std::uint32_t word;

  [[nodiscard]] int age() const { return static_cast<int>(word >> age_shift); }
  void update(const Sighting& person) {
    const auto halves = [](int fixed) {
      return static_cast<std::uint32_t>(fixed / to_fixed(0.5)) & coordinate_mask;
    };
    const auto apart = [&](int fixed, std::uint32_t stored) {
      return 0.5 * (static_cast<int>((halves(fixed) - stored + 512) & coordinate_mask) - 512);
    };
    const Point offset{apart(person.x, word), apart(person.y, word >> 10)};
    if (word == 0 || dot(offset, offset) > headway * headway)
      word = halves(person.x) | halves(person.y) << 10;
    if (age() < oldest) word += 1U << age_shift;
  }
};

/// A large crowd is sampled less often, so that the host does not hold up a fast back end.
int sample_seconds(const Population& population) {
  return 10 * std::clamp(population.total() / 100'000, 1, 6);
}

/// Returns the time in which the slowest person is sure to make headway on the slowest ground, s. Collective.
double headway_seconds(RunState& run) {
  std::int64_t slowest = as_int(1e3f);  // Positive floats are ordered as their bits are.
  for (const Person& person : run.population.people)
    slowest = std::min<std::int64_t>(slowest, as_int(person.speed));
  double speed = as_float(static_cast<int>(run.comm.all_reduced(slowest, Communicator::Op::min)));
  for (const Level& level : run.world.levels.levels) {
    if (level.is_flight()) speed = std::min({speed, level.speed_up, level.speed_down});
  }
  double factor = 1;
  for (const SlowSpec& slow : run.scenario.slow) factor = std::min(factor, slow.factor);
  if (run.scenario.flood) factor *= std::max(run.scenario.flood->wading_speed, 0.1);
  return std::max(60.0, 1.5 * headway / (speed * factor));
}

/// Drivers who will give up their cars within the run are not stuck for good.
double longest_patience(const ScenarioSpec& scenario) {
  const bool gives_up = std::ranges::any_of(scenario.populations, &PopulationSpec::drives) &&
                        scenario.traffic.patience < scenario.time.limit;
  return gives_up ? scenario.traffic.patience : 0;
}

}  // namespace

Watchdog::Watchdog(RunState& run)
    : System(run),
      interval_(run.steps_per_second * sample_seconds(run.population)),
      held_steps_(run.steps(std::min(headway_seconds(run), run.scenario.time.limit + 60))),
      confirming_steps_(run.steps(60 + std::min(run.requirements.longest_halt, run.scenario.time.limit))),
      final_steps_(confirming_steps_ + run.steps(480 + longest_patience(run.scenario))) {}

void Watchdog::schedule(Schedule& schedule) {
  schedule_ = &schedule;
  schedule.add(Stage::collect, [this] {
    if (run_.now > 0 && run_.now % interval_ == 0) inspect();
  });
  schedule.add(Stage::record, [this] {
    if (run_.is_deadlocked) name_deadlock();
  });
}

/// Returns those of this rank's people who are on the map and not trapped.
std::vector<Sighting> Watchdog::sample() {
  constexpr int slice = 1 << 16;
  AgentStore& agents = run_.agents;
  Device& device = run_.device;
  const Scratch activities = agents.borrow<Activity>("activity");
  device.run(SampleActivity{.context = run_.context(),
                            .role = agents[role_column],
                            .driver = agents[group_column],
                            .chosen_exit = agents[chosen_exit_column],
                            .activity = activities.get()},
             agents.count());
  const Columns columns = agents.crowd().agents;
  const bool is_alone = run_.comm.size() == 1;
  std::vector<std::vector<Sighting>> to_each(run_.comm.size());
  to_each[0].reserve(is_alone ? agents.count() : 0);
  for (int first = 0; first < agents.count(); first += slice) {
    const auto read = [&](const auto* column) {
      return device.download(column + first, std::min(slice, agents.count() - first));
    };
    const auto [activity, id, x, y] =
        std::tuple(read(activities.get()), read(columns.id), read(columns.x), read(columns.y));
    for (std::size_t k = 0; k < id.size(); ++k) {
      if (activity[k] == Activity::none) continue;
      to_each[is_alone ? 0 : run_.population.rank_of(id[k])].push_back(
          {.id = id[k], .x = x[k], .y = y[k], .activity = activity[k], .since = run_.now});
    }
  }
  return run_.comm.all_to_all_joined(std::move(to_each));
}

void Watchdog::update_anchors(std::vector<Sighting>& people) {
  anchors_.resize(run_.population.people.size());
  for (Sighting& person : people) {
    std::uint32_t& word = anchors_[person.id - run_.population.first_id];
    Anchor anchor{person.activity == Activity::waits ? 0 : word};
    anchor.update(person);
    word = person.activity == Activity::waits ? 0 : anchor.word;
    person.since = run_.now - (anchor.age() - 1) * interval_;
  }
}

/// Returns the people of each jam near which nobody makes way, waits by design, or has just left, floor by
/// floor. The one who stood longest comes first.
std::vector<std::vector<Sighting>> Watchdog::unmoving_jams(const std::vector<Sighting>& people,
                                                           int least_steps) {
  const auto is_held = [&](const Sighting& person) {
    return person.activity != Activity::waits && run_.now - person.since >= least_steps;
  };
  std::vector<Sighting> held;
  std::ranges::copy_if(people, std::back_inserter(held), is_held);
  held = run_.comm.all_gather(held);
  if (held.empty()) return {};
  std::ranges::sort(held, {}, [](const Sighting& person) { return std::pair(person.since, person.id); });
  const Jams jams(run_.world.levels, held);
  std::vector<std::int64_t> excused(jams.count());
  for (const Sighting& person : people) {
    if (!is_held(person) && least_steps > 0) jams.excuse_round(person, excused);
  }
  for (int id = run_.population.first_id; id < run_.population.end_id(); ++id) {
    const Outcome& outcome = run_.outcomes[id];
    if (outcome.status != Status::evacuated || run_.now - outcome.since >= least_steps) continue;
    const Activity activity = run_.population.drives(id) ? Activity::drives : Activity::walks;
    jams.excuse_round({.id = id, .x = outcome.x, .y = outcome.y, .activity = activity, .since = 0}, excused);
  }
  run_.comm.all_reduce(excused, Communicator::Op::max);
  std::map<std::pair<int, int>, std::vector<Sighting>> by_floor;
  for (const Sighting& person : held) {
    const int jam = jams.jam_of(person);
    if (excused[jam] == 0)
      by_floor[{jam, run_.world.levels.locate({to_metres(person.x), to_metres(person.y)}).floor}].push_back(
          person);
  }
  std::vector<std::vector<Sighting>> unmoving;
  for (auto& [key, jam] : by_floor) unmoving.push_back(std::move(jam));
  return unmoving;
}

/// A jam carries on the standstill of the first of its people who has one, and takes in those of the others.
const Standstill& Watchdog::note(const std::vector<Sighting>& jam, int confirming_steps) {
  Standstill* own = nullptr;
  Point sum{};
  for (const Sighting& person : jam) {
    sum = sum + Point{to_metres(person.x), to_metres(person.y)};
    const auto known = standstills_.find({person.since, person.id});
    if (known == standstills_.end()) continue;
    if (own == nullptr) {
      own = &known->second;
    } else {
      own->is_confirmed |= known->second.is_confirmed;
      standstills_.erase(known);
    }
  }
  const Sighting& first = jam.front();
  if (own == nullptr) {
    own = &(standstills_[{first.since, first.id}] = {
                .first_person = first.id, .since = first.since, .first_seen = run_.now});
  }
  const Point centre = sum * (1.0 / static_cast<double>(jam.size()));
  const Sighting& central = *std::ranges::min_element(jam, {}, [&](const Sighting& person) {
    return length(Point{to_metres(person.x), to_metres(person.y)} - centre);
  });
  own->x = central.x;
  own->y = central.y;
  if (own->last_seen < run_.now - interval_) own->first_seen = run_.now;
  own->last_seen = run_.now;
  own->people = std::max(own->people, static_cast<int>(jam.size()));
  own->cars =
      std::max(own->cars, static_cast<int>(std::ranges::count(jam, Activity::drives, &Sighting::activity)));
  own->is_confirmed |= int{run_.now - own->first_seen >= confirming_steps};
  return *own;
}

void Watchdog::inspect() {
  last_sample_ = run_.now;
  std::vector<Sighting> people = sample();
  update_anchors(people);
  stuck_for_good_ = 0;
  for (const std::vector<Sighting>& jam : unmoving_jams(people, held_steps_)) {
    if (run_.now - note(jam, confirming_steps_).first_seen >= final_steps_)
      stuck_for_good_ += std::ssize(jam);
  }
  std::erase_if(standstills_,
                [&](const auto& entry) { return entry.second.is_confirmed == 0 && has_ended(entry.second); });
  const int quiet_from = run_.now - held_steps_ - confirming_steps_;
  const bool debris_falls = std::ranges::any_of(run_.scenario.debris, [&](const DebrisSpec& debris) {
    return run_.steps(debris.time) > quiet_from && debris.time < run_.scenario.time.limit;
  });
  if (debris_falls || schedule_->syncs_between(quiet_from, run_.steps(run_.scenario.time.limit)))
    stuck_for_good_ = 0;
}

/// A model that knows its deadlocks ends the run before they have lasted long. Everyone left is then stuck.
void Watchdog::name_deadlock() {
  std::vector<Sighting> people = sample();
  anchors_.resize(run_.population.people.size());
  for (Sighting& person : people) {
    const int age = Anchor{anchors_[person.id - run_.population.first_id]}.age();
    if (age > 0) person.since = last_sample_ - (age - 1) * interval_;
  }
  last_sample_ = run_.now;
  for (const std::vector<Sighting>& jam : unmoving_jams(people, 0)) note(jam, 0);
}

std::vector<Standstill> Watchdog::standstills() const {
  std::vector<Standstill> confirmed;
  for (const auto& [key, standstill] : standstills_) {
    if (standstill.is_confirmed != 0) confirmed.push_back(standstill);
  }
  std::ranges::stable_sort(confirmed, std::greater(), &Standstill::people);
  return confirmed;
}

void Watchdog::save(Archive& record) {
  anchors_.resize(run_.population.people.size());
  std::vector<std::vector<std::uint32_t>> to_each(run_.comm.size());
  to_each[0] = anchors_;
  std::vector<std::uint32_t> anchors = run_.comm.all_to_all_joined(std::move(to_each));
  std::vector<Standstill> all;
  for (const auto& [key, standstill] : standstills_) all.push_back(standstill);
  record(anchors, all, last_sample_, stuck_for_good_);
}

void Watchdog::restore(Archive& record, std::uint32_t /*version*/) {
  std::vector<std::uint32_t> anchors;
  std::vector<Standstill> all;
  record(anchors, all, last_sample_, stuck_for_good_);
  if (std::ssize(anchors) != run_.population.total()) throw std::out_of_range("it does not fit the people");
  anchors_.assign(anchors.begin() + run_.population.first_id, anchors.begin() + run_.population.end_id());
  for (const Standstill& standstill : all)
    standstills_[{standstill.since, standstill.first_person}] = standstill;
}

}  // namespace throng
