# Installs the notices of the libraries that are compiled into Quince, where Debian provides them.
function(quince_install_notices folder)
  foreach(package libboost-dev libceres-dev libcli11-dev libeigen3-dev libfast-float-dev libfmt-dev
                  libhowardhinnant-date-dev libhwy-dev libnanoflann-dev libspectra-dev
                  libtomlplusplus-dev nlohmann-json3-dev ${ARGN})
    install(FILES /usr/share/doc/${package}/copyright DESTINATION ${folder}/third-party
            RENAME ${package}.txt OPTIONAL)
  endforeach()
endfunction()
