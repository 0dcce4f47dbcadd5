#include <exception>
#include <new>

#include "command.hpp"
#include "console.hpp"

int main(int argc, char** argv) {
  using quince::tool::complain;
  try {
    quince::tool::run_command_line(argc, argv);
    quince::tool::warn({});  // Takes down a progress bar that nothing else has replaced.
    return 0;
  } catch (const quince::tool::UsageError& error) {
    complain("usage", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    complain("error", "The memory ran out. Use fewer points, or allow the process more memory.");
  } catch (const std::exception& error) {
    complain("error", error.what());
  }
  return 1;
}
