#include "module.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <thread>

namespace quince::tool {
namespace {

/// MPI's own waiting spins, and would take a core from the ranks that are still working.
void wait_for_all_ranks() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  std::chrono::microseconds pause(10);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
    std::this_thread::sleep_for(pause);
    pause = std::min(2 * pause, std::chrono::microseconds(1000));
  }
}

std::vector<std::string> exchange_bytes(const std::string& bytes) {
  int size = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  wait_for_all_ranks();
  const auto length = static_cast<std::int64_t>(bytes.size());
  std::vector<std::int64_t> lengths(size);
  MPI_Allgather(&length, 1, MPI_INT64_T, lengths.data(), 1, MPI_INT64_T, MPI_COMM_WORLD);

  std::vector<int> starts{0};
  for (const std::int64_t each : lengths) {
    if (starts.back() + each > std::numeric_limits<int>::max()) {
      throw std::runtime_error(
          "The ranks cannot share more than 2 GB at once. Name a file in place of '-'.");
    }
    starts.push_back(starts.back() + static_cast<int>(each));
  }
  const std::vector<int> counts(lengths.begin(), lengths.end());
  std::string all(starts.back(), '\0');
  MPI_Allgatherv(bytes.data(), static_cast<int>(length), MPI_BYTE, all.data(), counts.data(),
                 starts.data(), MPI_BYTE, MPI_COMM_WORLD);
  std::vector<std::string> parts(size);
  for (int rank = 0; rank < size; ++rank) parts[rank] = all.substr(starts[rank], counts[rank]);
  return parts;
}

void send_bytes(int rank, const std::string& bytes) {
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, rank, 0, MPI_COMM_WORLD);
}

std::optional<std::string> receive_bytes(int rank) {
  int has_come = 0;
  MPI_Status status;
  MPI_Iprobe(rank, 0, MPI_COMM_WORLD, &has_come, &status);
  if (has_come == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return bytes;
}

Team start_mpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  Team team{.exchange = exchange_bytes, .send = send_bytes, .receive = receive_bytes};
  MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &team.size);
  return team;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] const MpiModule quince_mpi_module{start_mpi,
                                                                            [] { MPI_Finalize(); }};

}  // namespace quince::tool
