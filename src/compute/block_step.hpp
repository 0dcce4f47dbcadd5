#pragma once

#include "compute/tiles.hpp"

namespace quince::compute {

enum class Update { add, subtract };

/// add_product or subtract_product as one of many in a block. Meanwhile it may fetch as many
/// columns of the strip `soon`, if there is one, which a later step would else wait for.
void block_step(Update update, double* c, const double* a, const double* b, Index depth,
                TileCorner wanted, const double* soon);

}  // namespace quince::compute
