#pragma once

#include <fmt/format.h>

#include <quince/core/error.hpp>
#include <quince/core/team.hpp>

namespace quince::detail {

/// Refuses a team whose members do not all answer, or whose ranks are not in order.
inline void check_team(const Team& team) {
  if (team.exchange && team.rank >= 0 && team.rank < team.size) {
    const std::vector<std::string> ranks = team.exchange(std::to_string(team.rank));
    if (std::ssize(ranks) == team.size && ranks[team.rank] == std::to_string(team.rank)) return;
  }
  throw Error(fmt::format("Rank {} does not find itself in a team of {}", team.rank, team.size),
              "Give an exchange that returns the bytes of every process, in order of rank");
}

}  // namespace quince::detail
