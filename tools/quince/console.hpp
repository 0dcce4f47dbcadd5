#pragma once

#include <exception>
#include <quince/core/progress.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace quince::tool {

/// Thrown when the reader of standard output has gone, as `head` does. That is not a failure.
class OutputClosed : public std::exception {};

/// Whether nothing at all is printed, because another rank speaks for this one.
void silence(bool is_on);

/// From now on results and warnings are not printed. In place of the first comes this note.
void withhold(std::string note);

/// Writes a result to standard output as it is.
void print(std::string_view text);

/// Prints rows in aligned columns, for people. Columns of numbers are aligned to the right.
void print_aligned(const std::vector<std::vector<std::string>>& rows);

/// Writes "quince: <kind>: <message>" to standard error.
void complain(std::string_view kind, std::string_view message);
void warn(const std::vector<std::string>& warnings);

/// A callback that draws a bar on standard error, if that is a terminal and the work is long.
Progress progress_bar();

/// A callback that shows its stage on standard error: as one line on a terminal, and otherwise as a
/// new line, when it has changed, every few seconds.
Progress progress_line();

/// Writes another program's output to standard error, indented under "quince: <title>:".
void quote(std::string_view title, std::string_view text);

/// A number for people: `digits` significant digits, "inf", or "-" for NaN.
std::string rounded(double value, int digits = 4);

}  // namespace quince::tool
