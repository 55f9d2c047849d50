#include "scenario/spec/keys.hpp"

namespace throng {

void describe_systems(KeyVisitor& /*keys*/, ScenarioSpec& /*scenario*/) {}

}  // namespace throng
