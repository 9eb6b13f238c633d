find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Ceres 2.1 REQUIRED)
twistbench_find_opencv(core imgproc)

twistbench_layer(analysis)
target_link_libraries(twistbench_analysis PRIVATE Ceres::ceres fmt::fmt Threads::Threads twistbench_opencv::core twistbench_opencv::imgproc
                      $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>)
# These let loops vectorise. Unlike -ffast-math they keep NaN, which marks masked pixels and unknown values.
target_compile_options(twistbench_analysis PRIVATE -fopenmp-simd -fno-math-errno -fno-trapping-math
                       $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
