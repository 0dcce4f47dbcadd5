#include "compute/panel_matrix.hpp"

#include <sys/mman.h>

#include <new>

namespace quince::compute {

PanelMatrix::PanelMatrix(Shape shape, Index rows, Index columns, Index first_panel)
    : shape_(shape), rows_(rows), columns_(columns) {
  skipped_ = offset(first_panel, begin(first_panel));
  constexpr std::size_t huge_page = 2U << 20U;
  const std::size_t bytes = sizeof(double) * offset(panels(), begin(panels()));
  const std::size_t alignment = bytes >= 2 * huge_page ? huge_page : alignof(Tile);
  const std::size_t size = (bytes / alignment + 1) * alignment;
  data_.reset(static_cast<double*>(std::aligned_alloc(alignment, size)));
  if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Fewer page faults, and fewer misses of the address cache. It is only a hint.
  if (alignment == huge_page) madvise(data_.get(), size, MADV_HUGEPAGE);
#endif
}

}  // namespace quince::compute
