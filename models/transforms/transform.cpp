#include "models/transforms/transform.hpp"

#include "core/checks.hpp"

namespace quince::detail {

// Each form but the identity is defined in a file of its own.
#define QUINCE_TRANSFORM_FORMS(FORM) FORM(identity_form) FORM(logarithm_form)

#define QUINCE_DECLARE(form) TransformForm form();
QUINCE_TRANSFORM_FORMS(QUINCE_DECLARE)
#undef QUINCE_DECLARE

TransformForm identity_form() {
  const auto same = [](const Transform&, const Vector& values) { return values; };
  return {"identity", same, same, [](const Transform&, const Vector& values) -> Vector {
            return Vector::Ones(values.size());
          }};
}

const TransformForm& transform_form(std::string_view name) {
#define QUINCE_CALL(form) form(),
  static const std::vector<TransformForm> table{QUINCE_TRANSFORM_FORMS(QUINCE_CALL)};
#undef QUINCE_CALL
  return find_named(table, "transform", name);
}

}  // namespace quince::detail
