// Gives each exit of a file its own name and values, from the attributes that `fields` names.
#pragma once

#include "import/gis/features.hpp"
#include "world/world.hpp"

namespace throng {

/// `exits` are those of one [[exit]] table, one for each of `features`.
void read_exit_fields(const ExitSpec& spec, std::span<const Feature> features, std::span<Exit> exits,
                      std::vector<std::string>& warnings);

}  // namespace throng
