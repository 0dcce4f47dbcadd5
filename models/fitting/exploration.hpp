#pragma once

#include "models/fitting/stage.hpp"

namespace quince::detail {

/// Sorts minima from the best on.
void rank_minima(std::vector<Minimum>& minima);

/// Whether the best of these ranked minima was found so often that there is no sign of another.
bool is_confirmed(const std::vector<Minimum>& minima);

/// Adds to these ranked minima, by descents from points near the best, until `patience` rounds in a
/// row have found nothing better. A likelihood has a minimum for almost every choice of which
/// inputs matter and of how much is noise, so each hop changes some of those choices.
void explore(Stage& stage, std::vector<Minimum>& minima, Index patience);

}  // namespace quince::detail
