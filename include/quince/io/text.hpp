#pragma once

#include <quince/core/export.hpp>
#include <string>
#include <string_view>

namespace quince {

/// Text with each control character but those that are `kept` spelled out, like `\x1b`. Messages
/// and summaries quote names as the files had them; this makes them safe to send to a terminal.
QUINCE_API std::string printable(std::string_view text, std::string_view kept = {});

}  // namespace quince
