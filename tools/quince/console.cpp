#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <quince/core/error.hpp>
#include <quince/io/text.hpp>
#include <utility>

namespace quince::tool {
namespace {

bool bar_is_shown = false;
bool is_silent = false;
bool is_withheld = false;
std::string withholding_note;

void erase_bar() {
  if (bar_is_shown) std::fputs("\r\033[K", stderr);
  bar_is_shown = false;
}

bool withholds() {
  if (!withholding_note.empty()) complain("warning", std::exchange(withholding_note, {}));
  return is_withheld;
}

std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xC0) != 0x80; });
}

bool looks_numeric(const std::string& cell) {
  return cell == "inf" || cell.find_first_not_of("0123456789.e+-%*") == std::string::npos;
}

}  // namespace

void silence(bool is_on) { is_silent = is_on; }

void withhold(std::string note) {
  is_withheld = true;
  withholding_note = std::move(note);
}

void print(std::string_view text) {
  if (is_silent || withholds()) return;
  erase_bar();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    if (errno == EPIPE) throw OutputClosed();
    throw Error(fmt::format("Standard output cannot be written: {}", std::strerror(errno)),
                "Free some space, or send the output elsewhere");
  }
}

void print_aligned(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  std::vector<bool> numeric;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    numeric.resize(widths.size(), rows.size() > 1);
    for (std::size_t j = 0; j < row.size(); ++j) {
      widths[j] = std::max(widths[j], width_of(printable(row[j])));
      if (&row != rows.data() && !looks_numeric(row[j])) numeric[j] = false;
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t j = 0; j < row.size(); ++j) {
      const std::string cell = printable(row[j]);
      const std::string padding(widths[j] - width_of(cell), ' ');
      line += (numeric[j] ? padding + cell : cell + padding) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  print(text);
}

void complain(std::string_view kind, std::string_view message) {
  if (is_silent) return;
  erase_bar();
  std::fputs(fmt::format("quince: {}: {}\n", kind, printable(message)).c_str(), stderr);
}

void warn(const std::vector<std::string>& warnings) {
  erase_bar();
  if (warnings.empty() || withholds()) return;
  for (const std::string& warning : warnings) complain("warning", warning);
}

Progress progress_bar() {
  using Clock = std::chrono::steady_clock;
  using std::chrono::milliseconds;
  if (is_silent || is_withheld || isatty(STDERR_FILENO) == 0) return {};
  return [next = Clock::now() + milliseconds(400)](std::string_view stage, double done) mutable {
    if (Clock::now() < next) return true;
    next = Clock::now() + milliseconds(100);
    constexpr int width = 30;
    const std::string filled(static_cast<std::size_t>(done * width), '#');
    const std::string bar =
        fmt::format("\r\033[K[{:.<{}}] {:3.0f}% {}", filled, width, 100 * done, printable(stage));
    std::fputs(bar.c_str(), stderr);
    bar_is_shown = true;
    return true;
  };
}

Progress progress_line() {
  using Clock = std::chrono::steady_clock;
  const bool is_terminal = isatty(STDERR_FILENO) != 0;
  const std::chrono::milliseconds pause(is_terminal ? 100 : 5000);
  return [=, next = Clock::now() + pause, shown = std::string()](std::string_view line,
                                                                 double) mutable {
    if (is_silent || is_withheld || Clock::now() < next) return true;
    if (line == shown && (bar_is_shown || !is_terminal)) return true;
    next = Clock::now() + pause;
    shown = line;
    const std::string text = printable(line);
    std::fputs((is_terminal ? "\r\033[K" + text : "quince: " + text + '\n').c_str(), stderr);
    bar_is_shown = is_terminal;
    return true;
  };
}

void quote(std::string_view title, std::string_view text) {
  if (is_silent) return;
  erase_bar();
  std::string lines = fmt::format("quince: {}:\n", title);
  for (const char letter : printable(text, "\n\t")) {
    if (lines.back() == '\n') lines += "  | ";
    lines += letter;
  }
  std::fputs((lines.back() == '\n' ? lines : lines + '\n').c_str(), stderr);
}

std::string rounded(double value, int digits) {
  return std::isnan(value) ? "-" : fmt::format("{:.{}g}", value, digits);
}

}  // namespace quince::tool
