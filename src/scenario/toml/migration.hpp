// The migration of resolved scenarios that were written before there was `model_revision`. They spell out the
// defaults of 0.1.0, which do not suit a model that has changed since.
#pragma once

#include <toml++/toml.h>

#include "scenario/spec/scenario.hpp"

namespace throng {

/// Whether Throng wrote this scenario, and so spelled out every default.
bool is_resolved(const toml::table& root);
/// Removes the values that equal 0.1.0's defaults, if 0.1.0 resolved this scenario. Returns whether it did.
bool remove_defaults_of_0_1(toml::table& root, RunStart start);

}  // namespace throng
