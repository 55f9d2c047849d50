// The reference of keys as Markdown, generated from their declarations.
#pragma once

#include "scenario/reference/key_recorder.hpp"

namespace throng {

/// Returns a section for each table of a declaration, the top level first.
std::string markdown_of_keys(const Declaration& declare);

/// Returns the title of the reference, the types of value, and the tables of a scenario.
std::string scenario_key_reference();

}  // namespace throng
