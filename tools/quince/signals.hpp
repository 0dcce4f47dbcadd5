#pragma once

namespace quince::tool {

/// Makes an interrupt end the process at once, with no draft left behind, and turns a closed pipe
/// and a size limit into errors of the write that meets them.
void handle_signals();

}  // namespace quince::tool
