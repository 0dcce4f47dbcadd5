find_package(Ceres 2.1 REQUIRED GLOBAL)
find_package(Boost REQUIRED GLOBAL)
quince_component(models LAYERS kernels geometry LIBRARIES Ceres::ceres Boost::headers)
