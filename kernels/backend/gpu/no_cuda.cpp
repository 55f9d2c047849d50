// For builds without the CUDA Toolkit.
#include "backend/backend.hpp"

namespace throng {

std::unique_ptr<Backend> make_cuda_backend(int /*rank_on_node*/) { return nullptr; }

}  // namespace throng
