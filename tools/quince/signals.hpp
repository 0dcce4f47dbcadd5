#pragma once

namespace quince::tool {

/// Makes an interrupt end the process at once, with no draft left behind, and turns a closed pipe
/// and a size limit into errors of the write that meets them.
void handle_signals();

/// From now on the first interrupt is only noted, so that work can stop in good order.
void defer_interrupts();
bool is_interrupted();
/// Ends that, and ends the process if an interrupt was noted.
void obey_interrupts();

}  // namespace quince::tool
