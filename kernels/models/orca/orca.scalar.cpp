// Instantiates ORCA's second program, which a GPU runs as a separate launch.
#include THRONG_LAUNCHER

#include "models/orca/orca.hpp"

THRONG_KERNEL(RelaxOrca<throng::few_neighbors>)
THRONG_KERNEL(RelaxOrca<throng::many_neighbors>)
