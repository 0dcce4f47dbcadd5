#pragma once

#include <quince/core/types.hpp>
#include <string>

namespace quince::detail {

/// The triangles of an STL file, text or binary, or of an OBJ file, whose larger faces are cut
/// into triangles: three rows for each. The format is found from the content.
Points read_mesh(const std::string& path);

}  // namespace quince::detail
