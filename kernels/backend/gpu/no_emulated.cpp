// This file replaces the emulated back end in builds without it.
#include "backend/backend.hpp"

namespace throng {

std::unique_ptr<Backend> make_emulated_backend(int /*rank_on_node*/) { return nullptr; }

}  // namespace throng
