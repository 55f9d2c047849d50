#include "systems/navigation/crowd_field.hpp"

#include "systems/navigation/field_navigation.hpp"
#include "systems/shared_columns.hpp"

namespace throng {
namespace {

constexpr int refresh_seconds = 2;

/// Someone further off than this cannot change a node: each pass reaches one node further, and a person
/// brings the pages round their own into being.
int range_of_influence() { return (value_passes + spreading_passes + 3 + 2 * page_side) << crowd_node_bits; }

}  // namespace

bool CrowdField::is_used(const ScenarioSpec& scenario) { return scenario.model.density_cost > 0; }

void CrowdField::require(const RunInputs& /*inputs*/, Requirements& requirements) {
  requirements.columns.add(detour_column);
}

CrowdField::CrowdField(RunState& run) : System(run), counts_(run.device, PageTable::counters) {}

void CrowdField::schedule(Schedule& schedule) {
  navigation_ = run_.find<FieldNavigation>();
  schedule.add(Stage::update_routes, [this] {
    if (run_.now > 0 && run_.now % (run_.steps_per_second * refresh_seconds) == 0) update();
  });
}

void CrowdField::update() {
  Device& device = run_.device;
  CrowdMembers members{.crowd = run_.agents.crowd(), .goals = run_.goals.goals, .guests = nullptr};
  const std::vector<CrowdMember> guests = exchange_guests(members);
  guests_.assign(device, guests);
  members.guests = guests_.get();
  const int count = members.crowd.count + static_cast<int>(guests.size());
  add_pages(members, count);
  if (page_count_ > 1) {
    for (NodeArray* array : {&ground_, &density_, &to_go_, &spare_}) array->make_room(device, page_count_);
    read_ground();
    for (const NodeArray* array : {&density_, &to_go_}) device.fill(array->get(), nodes(), 0);
    device.run(DepositPeople{.members = members,
                             .table = table(),
                             .map = run_.environment.map(),

                             .ground = ground_.get(),
                             .density = density_.get()},
               count);
    solve();
  }
  device.run(UpdateDetours{.members = members,
                           .table = table(),
                           .map = run_.environment.map(),
                           .field = cost_to_go(),
                           .crowding = run_.agents[crowding_column],
                           .detour = run_.agents[detour_column]},
             members.crowd.count);
}

/// Each rank solves its own part of the field and a margin round it, so the passes need no communication.
std::vector<CrowdMember> CrowdField::exchange_guests(const CrowdMembers& members) {
  Communicator& comm = run_.comm;
  if (comm.size() == 1) return {};
  Device& device = run_.device;
  guests_.make_room(device, members.crowd.count);
  device.fill(counts_.get(), 1, 0);
  device.run(ListBorderMembers{.members = members,
                               .interior = grown(members.crowd.region, -range_of_influence()),
                               .listed = guests_.get(),
                               .count = counts_.get()},
             members.crowd.count);
  std::vector<std::vector<CrowdMember>> to_each(comm.size());
  for (const CrowdMember& member : device.download(guests_.get(), device.download(counts_.get(), 1)[0])) {
    run_.domain.partition().for_ranks_near({member.x, member.y}, range_of_influence(), [&](int rank) {
      if (rank != comm.rank()) to_each[rank].push_back(member);
    });
  }
  return comm.all_to_all_joined(std::move(to_each));
}

PageTable CrowdField::table() const {
  return {.slots = slots_.get(), .slot_bits = slot_bits_, .pages = pages_.get(), .counts = counts_.get()};
}

void CrowdField::add_pages(const CrowdMembers& members, int count) {
  Device& device = run_.device;
  for (;; slot_bits_ += 2) {
    slots_.make_room(device, std::size_t{1} << slot_bits_);
    pages_.make_room(device, most_slots(table()) + 1);
    device.fill(slots_.get(), std::size_t{1} << slot_bits_, 0);
    device.fill(counts_.get(), PageTable::counters, 0);
    device.run(AddPages{.members = members, .table = table()}, count);
    const std::vector<int> counts = device.download(counts_.get(), PageTable::counters);
    page_count_ = counts[PageTable::last_page] + 1;
    if (counts[PageTable::slots_taken] <= most_slots(table())) break;
  }
  const Page none{.column = 0, .row = 0, .field = -1, .next = {}};
  device.upload(pages_.get(), &none, 1);
  device.run(LinkPages{.table = table()}, page_count_ - 1);
}

void CrowdField::read_ground() {
  Device& device = run_.device;
  device.fill(spare_.get(), page_nodes, 0);
  const auto reader = [&](const int* directions, int first, int end) {
    return ReadGround{.map = run_.environment.map(),
                      .pages = pages_.get(),
                      .directions = directions,
                      .first_field = first,
                      .end_field = end,
                      .ground = spare_.get()};
  };
  for (const auto& [first, end, directions] : navigation_->whole_fields())
    device.run(reader(directions, first, end), nodes());
  if (const auto routes = navigation_->landmark_routes()) {
    device.run(ReadLandmarkGround{.read = reader(nullptr, routes->first, routes->end),
                                  .view = routes->view,
                                  .cost_to_go = routes->cost_to_go},
               nodes());
  }
  device.run(PruneLinks{.pages = pages_.get(), .ground = spare_.get(), .pruned = ground_.get()}, nodes());
}

void CrowdField::solve() {
  for (int pass = 0; pass < spreading_passes; ++pass) {
    run_.device.run(SpreadDensity{.pages = pages_.get(),
                                  .ground = ground_.get(),
                                  .density = density_.get(),
                                  .spread = spare_.get()},
                    nodes());
    std::swap(density_, spare_);
  }
  for (int pass = 0; pass < value_passes; ++pass) {
    run_.device.run(ExtendCostToGo{.field = cost_to_go(), .extended = spare_.floats()}, nodes());
    std::swap(to_go_, spare_);
  }
}

CostToGo CrowdField::cost_to_go() const {
  return {.pages = pages_.get(),
          .ground = ground_.get(),
          .density = density_.get(),
          .to_go = to_go_.floats(),
          .density_cost = static_cast<float>(run_.scenario.model.density_cost)};
}

}  // namespace throng
