#include "systems/navigation/route_planning.hpp"

#include "world/walkable/exits.hpp"

namespace throng {
namespace {

/// High ground shows from this many times as far as people do.
constexpr double high_ground_range = 40;

}  // namespace

Wayfinder::Wayfinder(Device& device, Communicator& comm, const ScenarioSpec& scenario, const World& world,
                     const Population& population, const LevelsView& stairs)
    : device_(device),
      comm_(comm),
      scenario_(scenario),
      world_(world),
      stairs_(stairs),
      needed_(is_needed(scenario)) {
  if (!needed_) return;
  std::vector<int> words;
  for (const Point point : world.high_ground)
    words.insert(words.end(), {to_fixed(point.x), to_fixed(point.y)});
  high_ground_ = Buffer<int>(device, words);
  counts_ = Buffer<int>(device, 2);
  if (scenario.has_strangers()) {
    guides_ = Buffer<std::int64_t>(device, world.grid.tile_count());
    to_exit_ = Buffer<float>(device, least_ways_to_exits(world));
  }
  if (!scenario.needs_graph()) return;
  words.clear();
  for (const PopulationSpec& people : scenario.populations)
    words.push_back(step_at(people.patrol, scenario.time.step));
  patrol_ends_ = Buffer<int>(device, words);
  const Debris& debris = planner_.emplace(scenario, world, population, comm).debris();
  heap_at_.emplace(device, debris.pile_at);
  heaps_ = Buffer<DebrisPile>(device, debris.piles);
  first_fall_ = std::ranges::min(debris.piles, {}, &DebrisPile::falls).falls;
  upload_plans();
}

/// Each tile has one guide, so a rank must see the whole of every tile in sight.
double Wayfinder::sight(const ScenarioSpec& scenario, const World& world) {
  return scenario.has_strangers()
             ? scenario.visibility.sight() + 1.5 * (tile_side + 2) * world.grid.cell_size()
             : 0;
}

void Wayfinder::cast(AgentRow& row, const Person& person, const CarTrip& car_trip,
                     const Router& router) const {
  if (!needed_ && !scenario_.model.see_think_move()) return;
  const PopulationSpec& people = scenario_.populations[person.population];
  row.part = person.population << Part::population_shift;
  if (car_trip.speed != 0) {
    row.part |= Part::unplanned | Part::parked;
    row.state = Phase::driving;
    row.aim = car_trip.speed;
    row.x = car_trip.x;
    row.y = car_trip.y;
  } else if (people.kind == PopulationKind::official) {
    row.part |= Part::official;
    row.aim = std::exchange(row.goal, router.no_goal());
  } else if (people.is_stranger()) {
    row.part |= Part::visitor | (people.kind == PopulationKind::explorer ? Part::explorer : 0);
  } else if (people.route) {
    row.part |= Part::unplanned;
  }
}

DebrisView Wayfinder::debris(int now) const {
  return heap_at_ && now >= first_fall_ ? DebrisView{heap_at_->get(), heaps_.get()} : DebrisView{};
}

void Wayfinder::restore(const PlannerState& state, int stranded) {
  stranded_ = comm_.is_root() ? stranded : 0;
  if (planner_) planner_->restore(state);
  upload_plans();
}

/// Legs and minds only ever grow.
void Wayfinder::upload_plans() {
  if (!planner_) return;
  const std::vector<Leg>& legs = planner_->legs();
  if (legs.size() > legs_room_) {
    legs_ = Buffer<Leg>(device_, legs_room_ = 2 * legs.size());
    legs_uploaded_ = 0;
  }
  device_.upload(legs_.get() + legs_uploaded_, legs.data() + legs_uploaded_, legs.size() - legs_uploaded_);
  legs_uploaded_ = legs.size();
  const BlockedEdgeSets& blocked_sets = planner_->blocked_sets();
  if (std::ssize(sizes_of_minds_) == blocked_sets.size()) return;
  for (auto mind = static_cast<int>(sizes_of_minds_.size()); mind < blocked_sets.size(); ++mind)
    sizes_of_minds_.push_back(static_cast<int>(blocked_sets[mind].size()));
  mind_sizes_.assign(device_, sizes_of_minds_);
}

void Wayfinder::list_officials(const StepContext& context) {
  if (!scenario_.has_kind(PopulationKind::official)) return;
  device_officials_.make_room(device_, context.crowd.count);
  device_.fill(counts_.get(), 1, 0);
  device_.run(ListOfficials{{}, context, device_officials_.get(), counts_.get()}, context.crowd.count);
  officials_ =
      comm_.all_gather(device_.download(device_officials_.get(), device_.download(counts_.get(), 1)[0]));
  std::ranges::sort(officials_, {},
                    [](const Official& official) { return std::pair(official.x, official.id); });
  device_officials_.assign(device_, officials_);
}

void Wayfinder::wander(const Senses& senses) {
  if (guides_.get() == nullptr) return;
  const int count = senses.context.crowd.count;
  device_.fill(guides_.get(), world_.grid.tile_count(), no_guide);
  device_.run(PickGuides{{}, senses.context, guides_.get()}, count);
  device_.run(Wander{{},
                     senses,
                     fields_.get(),
                     guides_.get(),
                     to_exit_.get(),
                     high_ground_.get(),
                     static_cast<int>(world_.high_ground.size()),
                     stairs_,
                     static_cast<float>(high_ground_range * senses.sight),
                     static_cast<std::uint64_t>(scenario_.seed)},
              count);
}

void Wayfinder::answer(AgentStore& agents, std::vector<Request> requests, const Situation& situation) {
  std::ranges::sort(requests, {}, &Request::id);
  std::vector<Answer> answers;
  bool moves = false;
  for (const Request& request : requests) {
    const std::optional<Answer> answer = planner_ ? planner_->answer(request, situation) : std::nullopt;
    if (!answer) continue;
    answers.push_back(*answer);
    moves = moves || answer->x != request.x || answer->y != request.y;
  }
  if (answers.empty()) return;
  upload_plans();
  answers_.assign(device_, answers);
  device_.run(
      TakeAnswers{{}, agents.crowd().agents, answers_.get(), static_cast<int>(answers.size()), situation.now},
      agents.count());
  if (moves) agents.sort();
}

void Wayfinder::update(AgentStore& agents, const StepContext& context, const Router& router,
                       const std::vector<int>& exit_status, bool exits_changed) {
  if (!needed_) return;
  const Senses senses{context, legs(), debris(context.now), static_cast<float>(scenario_.visibility.sight())};
  fields_.assign(device_, router.field_pages());
  wander(senses);
  if (!planner_) return;
  list_officials(context);
  requests_.make_room(device_, context.crowd.count);
  device_.fill(counts_.get(), 2, 0);
  device_.run(LookAround{{},
                         senses,
                         fields_.get(),
                         device_officials_.get(),
                         static_cast<int>(officials_.size()),
                         mind_sizes_.get(),
                         patrol_ends_.get(),
                         exits_changed,
                         requests_.get(),
                         counts_.get()},
              context.crowd.count);
  const std::vector<int> counts = device_.download(counts_.get(), 2);
  stranded_ = counts[1];
  answer(agents, comm_.all_gather(device_.download(requests_.get(), counts[0])),
         {router.host_goals(), exit_status, context.now});
}

void Wayfinder::steer(Chain& chain, const StepContext& context) const {
  if (needed_) chain.add(FollowLegs{{}, context, legs(), debris(context.now), world_.slow_ground});
}

}  // namespace throng
