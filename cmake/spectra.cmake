# Spectra is only headers, and not every system has it. It comes from the folder SPECTRA_DIR, which
# may also be an environment variable; else from the system; else from its makers.
find_path(QUINCE_SPECTRA_INCLUDE_DIR Spectra/SymEigsSolver.h HINTS ${SPECTRA_DIR} ENV SPECTRA_DIR
          PATH_SUFFIXES include NO_CMAKE_FIND_ROOT_PATH)
if(NOT QUINCE_SPECTRA_INCLUDE_DIR)
  message(NOTICE "Fetching Spectra 1.0.1. To use a copy of your own, set SPECTRA_DIR to its folder.")
  include(FetchContent)
  FetchContent_Declare(spectra
    URL https://github.com/yixuan/spectra/archive/refs/tags/v1.0.1.tar.gz
    URL_HASH SHA256=919e3fbc8c539a321fd5a0766966922b7637cc52eb50a969241a997c733789f3
    SOURCE_SUBDIR include)
  FetchContent_MakeAvailable(spectra)
  set(QUINCE_SPECTRA_INCLUDE_DIR ${spectra_SOURCE_DIR}/include)
endif()

# By itself, since its neighbours may be the headers of another compiler's system.
set(spectra_view ${PROJECT_BINARY_DIR}/spectra)
file(MAKE_DIRECTORY ${spectra_view})
file(CREATE_LINK ${QUINCE_SPECTRA_INCLUDE_DIR}/Spectra ${spectra_view}/Spectra SYMBOLIC)
