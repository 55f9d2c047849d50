// ORCA as published.
#include THRONG_LAUNCHER

#include "motion/orca.hpp"

THRONG_KERNEL(PlainOrca<throng::few_neighbors>)
THRONG_KERNEL(PlainOrca<throng::many_neighbors>)
