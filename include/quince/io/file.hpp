#pragma once

#include <quince/core/export.hpp>
#include <string>
#include <string_view>

namespace quince {

/// All the bytes of a file. The path "-" is standard input.
QUINCE_API std::string read_file(const std::string& path);

/// Writes a file whole or not at all: after any failure an older file is as it was. Symbolic links
/// are followed and permissions kept. Devices and pipes, like /dev/stdout, are written directly.
QUINCE_API void write_file(const std::string& path, std::string_view bytes);

/// For a signal handler that is about to end the process: removes the drafts of files that are
/// being written, on file systems where a draft needs a name. It is async-signal-safe.
QUINCE_API void remove_unfinished_files() noexcept;

}  // namespace quince
