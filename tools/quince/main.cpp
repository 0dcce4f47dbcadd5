#include <exception>
#include <new>
#include <quince/core/runtime.hpp>

#include "command.hpp"
#include "console.hpp"
#include "ranks.hpp"
#include "signals.hpp"

namespace quince::tool {
namespace {

constexpr int usage_status = 2;

Outcome run_program(int argc, char** argv) {
  try {
    withhold_on_other_ranks();
    run_command_line(argc, argv);
    return {};
  } catch (const OutputClosed&) {
    return {};
  } catch (const UsageError& error) {
    return {usage_status, error.what()};
  } catch (const std::bad_alloc&) {
    return {1, "The memory ran out. Use fewer points, or allow the process more memory."};
  } catch (const std::exception& error) {
    return {1, error.what()};
  }
}

}  // namespace
}  // namespace quince::tool

int main(int argc, char** argv) {
  using namespace quince::tool;
  handle_signals();
  quince::set_option_style(quince::OptionStyle::flags);
  return leave_ranks(run_program(argc, argv), [](const Outcome& outcome) {
    warn({});  // Takes down a progress bar that nothing else has replaced.
    if (outcome.status == 0) return;
    complain(outcome.status == usage_status ? "usage" : "error", outcome.message);
  });
}
