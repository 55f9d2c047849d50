// This file replaces the cuda back end in builds without it.
#include "backend/backend.hpp"

namespace throng {

std::unique_ptr<Backend> make_cuda_backend(int /*rank_on_node*/) { return nullptr; }

}  // namespace throng
