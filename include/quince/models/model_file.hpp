#pragma once

#include <quince/models/model.hpp>
#include <string>
#include <vector>

// The model file is versioned JSON, which docs/model-file.md describes.
namespace quince {

/// Writes a model, whole or not at all.
QUINCE_API void save(const Model& model, const std::string& path);

/// Reads a model; "-" is standard input. A file holds no code, so the `custom` kernels that the
/// model uses must be given again.
QUINCE_API Model load(const std::string& path, const std::vector<Kernel>& custom = {});

/// The same, to and from the file's text. Messages call it `source`.
QUINCE_API std::string to_json(const Model& model);
/// The same as load(), from a file's text. Messages call it `source`.
QUINCE_API Model parse_model(std::string_view text, const std::string& source,
                             const std::vector<Kernel>& custom = {});

}  // namespace quince
