#pragma once

#include "command.hpp"

namespace quince::tool {

/// The option --vary. `vary` must stay where it is until the parsing.
inline void declare_vary(Arguments& arguments, std::vector<std::string>& vary) {
  arguments
      .add("--vary", vary,
           "An input's distribution, like t=normal:350,5; may be repeated. Other inputs are "
           "uniform in the domain. One of:\n"
           "  a constant, or a category's level\n"
           "  normal:mean,sd\n"
           "  lognormal:mean,sd (of the value itself)\n"
           "  uniform:low,high\n"
           "  triangular:low,mode,high\n"
           "  weibull:shape,scale\n"
           "  gumbel:location,scale\n"
           "  beta:a,b,low,high")
      .repeated()
      .value_name("X=DISTRIBUTION");
}

}  // namespace quince::tool
