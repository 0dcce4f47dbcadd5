#include <quince/core/runtime.hpp>

namespace quince {

std::string version() { return QUINCE_VERSION; }

}  // namespace quince
