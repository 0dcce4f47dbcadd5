#include "goal_arguments.hpp"

namespace quince::tool {

void declare_goals(Arguments& arguments, Goals& goals) {
  arguments
      .add("--minimize", goals.minimize,
           "An output to make small; repeat it, or add --maximize, for a Pareto front")
      .repeated()
      .value_name("Y");
  arguments.add("--maximize", goals.maximize, "An output to make large").repeated().value_name("Y");
  arguments
      .add("--subject-to", goals.subject_to,
           "A bound on an output, like \"y2 <= 3\"; may be repeated")
      .repeated()
      .value_name("BOUND");
  arguments.add("--fix", goals.fix, "Hold an input at one value, like t=350; may be repeated")
      .repeated()
      .value_name("X=VALUE");
}

}  // namespace quince::tool
