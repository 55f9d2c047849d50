#pragma once

#include "output/json.hpp"
#include "throng/throng.hpp"

namespace throng {

/// Returns the hardware and timings as JSON, in the form that runs, ensembles and benchmarks share.
inline Json run_json(const Summary::Run& run) {
  Json json = {{"backend", run.backend},        {"isa", run.isa},
               {"threads", run.threads},        {"ranks", run.ranks},
               {"setup_s", run.setup_s},        {"stepping_s", run.stepping_s},
               {"agent_steps", run.agent_steps}};
  for (const auto& [name, seconds] : run.stages) json["stages_s"][name] = seconds;
  return json;
}

}  // namespace throng
