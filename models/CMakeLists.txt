find_package(Ceres 2.1 REQUIRED GLOBAL)
find_package(Boost 1.71 REQUIRED CONFIG GLOBAL)
quince_component(models LAYERS kernels geometry LIBRARIES Ceres::ceres Boost::headers)
