#pragma once

// Stencils fit nothing, and have a folder of their own. This path serves programs that include it.
#include <quince/models/options.hpp>
#include <quince/stencils/stencils.hpp>
