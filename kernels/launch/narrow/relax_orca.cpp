// ORCA's second program, as a GPU runs it.
#include THRONG_LAUNCHER

#include "motion/orca.hpp"

THRONG_KERNEL(RelaxOrca<throng::few_neighbors>)
THRONG_KERNEL(RelaxOrca<throng::many_neighbors>)
