// ORCA's second program, as a GPU runs it.
#include THRONG_LAUNCHER

#include "models/orca/orca.hpp"

THRONG_KERNEL(RelaxOrca<throng::few_neighbors>)
THRONG_KERNEL(RelaxOrca<throng::many_neighbors>)
