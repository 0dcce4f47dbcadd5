#pragma once

#include <cstddef>
#include <functional>

namespace quince::detail {

/// Runs `task(i)` for i in [0, count), handed out in order to whichever thread is free. Inside
/// another parallel loop it runs on the calling thread. The exception of the lowest failing i is
/// rethrown. For results that do not depend on the number of threads, let each task write its own
/// slot and combine the slots in order.
void parallel_for(std::ptrdiff_t count, const std::function<void(std::ptrdiff_t)>& task);

/// Runs `task(begin, end)` over [0, count) in chunks of `chunk`, as parallel_for does.
void parallel_chunks(std::ptrdiff_t count, std::ptrdiff_t chunk,
                     const std::function<void(std::ptrdiff_t, std::ptrdiff_t)>& task);

}  // namespace quince::detail
