#pragma once

#include <string>
#include <string_view>

namespace quince::detail {

enum class ModelKind { gp, rbf, automatic };

/// From and to the word that names it.
ModelKind parse_model_kind(std::string_view name);
std::string name_of(ModelKind kind);

/// How the caller asks for a model of this kind.
std::string way_to_fit(ModelKind kind);

}  // namespace quince::detail
