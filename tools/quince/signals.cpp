#include "signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <quince/io/file.hpp>

namespace quince::tool {
namespace {

std::atomic<bool> defers_interrupts{false};
std::atomic<int> deferred_signal{0};

void end_by_signal(int number) {
  // A launcher may repeat its signal, but a person who repeats Ctrl-C wants an end at once.
  if (defers_interrupts && (deferred_signal.exchange(number) == 0 || number != SIGINT)) return;
  std::signal(number, SIG_DFL);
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
    action.sa_flags = SA_RESTART | SA_NODEFER;
    sigaction(number, &action, nullptr);
  }
}

void defer_interrupts() { defers_interrupts = true; }

bool is_interrupted() { return deferred_signal != 0; }

void obey_interrupts() {
  defers_interrupts = false;
  if (is_interrupted()) end_by_signal(deferred_signal);
}

}  // namespace quince::tool
