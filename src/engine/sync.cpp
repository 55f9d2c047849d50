// Taking stock between steps: who has left, who is due, and whether the run is over.
#include <numeric>

#include "core/random.hpp"
#include "engine/engine.hpp"
#include "models/move.hpp"

namespace throng {

/// Someone who has left is recorded where they did so.
void Engine::settle(AgentRow row, Outcomes& outcomes) const {
  const int strides =
      (row.state & Phase::mask) == Phase::gone ? std::min(now_ - row.ticket, walk_out_steps_) : 0;
  row.x -= strides * stride_out(row.vx, static_cast<float>(scenario_.time.step));
  row.y -= strides * stride_out(row.vy, static_cast<float>(scenario_.time.step));
  outcomes.record(row);
}

AgentRow Engine::away_row(int id) const {
  AgentRow row = first_row(id);
  row.state = Phase::waiting;
  return row;
}

/// Those who are due within this second are on their way to the device, and meet the water there.
void Engine::drown_latecomers() {
  const int handed_over = at_full_second() ? now_ : now_ - now_ % steps_per_second_ + steps_per_second_;
  for (int id = population_.first_id; id < population_.end_id(); ++id) {
    if (!late_.is_away(id, handed_over) || !flood_.is_fatal(population_.home_of(world_, id))) continue;
    AgentRow row = away_row(id);
    row.state = no_way_out << Phase::bits | Phase::gone;
    row.ticket = now_;
    outcomes_.record(row);
    outcomes_.people[id - population_.first_id].entered = false;
    --still_here_[population_[id].cohort];
  }
}

std::vector<AgentRow> Engine::send_home(std::vector<AgentRow> rows) {
  if (comm_.size() == 1) return rows;
  std::vector<std::vector<AgentRow>> lists(comm_.size());
  for (const AgentRow& row : rows) lists[population_.rank_of(row.id)].push_back(row);
  return comm_.all_to_all_joined(std::move(lists));
}

/// On a fixed schedule of steps, so that no result depends on who looks when.
void Engine::take_stock() {
  const auto [present, waiting, gone] = agents_.census();
  for (const AgentRow& row : send_home(agents_.read(present + waiting, gone))) {
    settle(row, outcomes_);
    --still_here_[population_[row.id].cohort];
  }
  agents_.truncate(present + waiting);
  any_waiting_ = waiting > 0;
  if (flood_.update(now_)) drown_latecomers();
  const bool changed = gatekeeper_.update(now_, domain_.partition());
  router_.update(context(), gatekeeper_.status(), changed);
  wayfinder_.update(agents_, context(), router_, gatekeeper_.status(), changed && now_ > 0);
  if (at_full_second())
    late_.rouse(wayfinder_.officials(), std::min<double>(earshot, scenario_.visibility.sight()), now_,
                scenario_.time.step);
  if (now_ > 0 && now_ % (steps_per_second_ * survey_seconds()) == 0)
    streets_.look(context(), wayfinder_.legs());
  if (grid_model_ && at_full_second()) grid_model_->collect(now_);
  count_heads();
  if (grid_model_ && finished_) grid_model_->collect(now_);
  if (at_full_second() || finished_) gauges_.collect(agents_, now_);
  if (survey_) survey_->look(context(), at_full_second() ? agents_.scratch(0) : nullptr);
  if (survey_ && (at_full_second() || finished_)) survey_->collect(now_);
}

void Engine::count_heads() {
  std::int64_t own = -wayfinder_.stranded() - (grid_model_ && comm_.is_root() ? grid_model_->stranded() : 0);
  for (int cohort = 0; cohort < std::ssize(still_here_); ++cohort) {
    if (router_.stranded_since(cohort) == Router::not_stranded) own += still_here_[cohort];
  }
  can_leave_ = std::max(static_cast<int>(comm_.all_reduced(own)), gatekeeper_.queued());
  // Those who are trapped may yet be caught by the water.
  const bool at_risk =
      flood_.changes_after(now_) &&
      comm_.all_reduced(std::accumulate(still_here_.begin(), still_here_.end(), 0)) > can_leave_;
  finished_ = now_ >= last_step_ || deadlocked() ||
              (can_leave_ <= scenario_.time.stop_at_share * population_.total() && !at_risk);
}

void Engine::prepare_second() {
  if (domain_.rebalance(steps_per_second_)) any_waiting_ = agents_.census().waiting > 0;
  salt_ = static_cast<int>(draw(scenario_.seed, 0, now_ / steps_per_second_, Purpose::sidestep).bits[0] >> 1);
  std::vector<AgentRow> rows;
  for (const int id : late_.due_by(now_ + steps_per_second_ + 1)) {
    AgentRow& row = rows.emplace_back(first_row(id));
    row.cell = late_.arrival_of(id);  // the sort key is free until then
    if (row.cell < population_[id].arrival) row.start = row.cell;
  }
  rows = domain_.spread(std::move(rows));
  std::ranges::stable_sort(rows, {}, &AgentRow::cell);
  due_.resize(rows.size());
  std::ranges::transform(rows, due_.begin(), &AgentRow::cell);
  called_ = 0;
  if (!rows.empty()) arrivals_.assign(device_, rows);
  domain_.prepare(rows, [&](int agents) { return stairs_.plan(agents); });
  if (world_.levels.several()) {
    stairs_.cast_ghosts(agents_);
    agents_.sort();
    domain_.trim();
  }
  motion_.reserve(agents_.capacity());
  if (scenario_.has_cars())
    cars_.reserve(agents_.census().waiting + static_cast<int>(rows.size()) + domain_.halo().rows_in(),
                  agents_.capacity());
  if (!has_groups_) return;
  for (Buffer<float>* stray : {&stray_x_, &stray_y_}) stray->make_room(device_, agents_.capacity());
  group_heads_.make_room(device_, agents_.capacity());
}

std::vector<AgentRow> Engine::present() {
  std::vector<AgentRow> all;
  domain_.for_own_rows([&](std::vector<AgentRow> rows) {
    std::erase_if(rows, [](const AgentRow& row) {
      if (row.state == Phase::driving) return row.group != row.id || (row.part & Part::parked) != 0;
      return (row.state & Phase::mask) == Phase::gone || row.state == Phase::waiting;
    });
    rows = send_home(std::move(rows));
    all.insert(all.end(), rows.begin(), rows.end());
  });
  std::ranges::sort(all, {}, &AgentRow::id);
  return all;
}

Outcomes Engine::outcomes() {
  Outcomes outcomes = outcomes_;
  std::vector<char> queued(population_.people.size());
  for_own_rows([&](std::vector<AgentRow> rows) {
    for (const AgentRow& row : send_home(std::move(rows))) {
      settle(row, outcomes);
      queued[row.id - population_.first_id] =
          static_cast<char>((row.state & Phase::mask) == Phase::queued && gatekeeper_.queued() > 0);
    }
  });
  for (std::size_t k = 0; k < population_.people.size(); ++k) {
    const Person& person = population_.people[k];
    const int id = population_.first_id + static_cast<int>(k);
    if (late_.is_away(id, now_)) outcomes.record(away_row(id));
    Outcome& outcome = outcomes.people[k];
    const int stranded = router_.stranded_since(person.cohort);
    if (outcome.status != Status::remaining || stranded == Router::not_stranded || queued[k] != 0) continue;
    outcome.status = Status::trapped;
    outcome.since = stranded;
  }
  outcomes.hash = static_cast<std::uint64_t>(comm_.all_reduced(static_cast<std::int64_t>(outcomes.hash)));
  outcomes.last_departure =
      static_cast<int>(comm_.all_reduced(outcomes.last_departure, Communicator::Op::max));
  return outcomes;
}

}  // namespace throng
