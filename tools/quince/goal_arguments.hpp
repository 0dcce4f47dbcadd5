#pragma once

#include <quince/studies/goals.hpp>

#include "command.hpp"

namespace quince::tool {

/// Declares --minimize, --maximize, --subject-to and --fix. `goals` must stay where it is until the
/// parsing.
void declare_goals(Arguments& arguments, Goals& goals);

}  // namespace quince::tool
