#include "signals.hpp"

#include <unistd.h>

#include <csignal>
#include <quince/io/file.hpp>

namespace quince::tool {
namespace {

void end_by_signal(int number) {
  remove_unfinished_files();
  // The shell must see the signal, or a loop round the command would go on.
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_UNBLOCK, &all, nullptr);  // A sanitizer blocks them around a handler.
  raise(number);
  _exit(128 + number);  // The first process of a container survives its own signals.
}

}  // namespace

void handle_signals() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // As under nohup.
    action.sa_handler = end_by_signal;
    action.sa_flags = SA_RESETHAND | SA_NODEFER;
    sigaction(number, &action, nullptr);
  }
}

}  // namespace quince::tool
