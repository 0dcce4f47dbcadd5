#pragma once

#include <quince/studies/run.hpp>

namespace quince::detail {

/// A study file's text, with its paths as they are written. Messages call it `source`.
StudyFile parse_study(std::string_view text, const std::string& source);

}  // namespace quince::detail
