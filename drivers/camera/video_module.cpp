#include <array>
#include <memory>
#include <opencv2/core.hpp>
#include <opencv2/videoio.hpp>

#include "drivers/camera/video_device.hpp"

namespace twistbench {
namespace {

class OpenCvVideo : public VideoDevice {
 public:
  bool open(const char* path) {
    if (!capture_.open(path, cv::CAP_V4L2)) return false;
    // OpenCV tries colour formats first, and would convert even grey ones to 8-bit BGR.
    for (const int format :
         {cv::VideoWriter::fourcc('Y', '1', '6', ' '), cv::VideoWriter::fourcc('G', 'R', 'E', 'Y')}) {
      if (!capture_.set(cv::CAP_PROP_FOURCC, format) || static_cast<int>(capture_.get(cv::CAP_PROP_FOURCC)) != format)
        continue;
      bits_ = (format & 0xFF) == 'Y' ? 16 : 8;
      return capture_.set(cv::CAP_PROP_CONVERT_RGB, 0);
    }
    return true;
  }

  bool set(Control control, double value) override { return capture_.set(property(control), value); }
  double get(Control control) override { return capture_.get(property(control)); }
  int bits() const override { return bits_; }

  bool read(CameraFrame& frame) override {
    cv::Mat image;
    if (!capture_.read(image) || image.rows < 2) return false;
    frame = {image.cols, image.rows, std::vector<std::uint16_t>(image.total())};
    // A colour camera gives its brightest channel at each pixel: the laser's, and the first to saturate.
    cv::Mat grey;
    cv::reduce(image.reshape(1, static_cast<int>(image.total())), grey, 1, cv::REDUCE_MAX);
    cv::Mat counts(grey.rows, 1, CV_16U, frame.counts.data());
    grey.convertTo(counts, CV_16U);
    return true;
  }

 private:
  static int property(Control control) {
    return std::array{cv::CAP_PROP_AUTO_EXPOSURE, cv::CAP_PROP_EXPOSURE,
                      cv::CAP_PROP_BUFFERSIZE}[static_cast<int>(control)];
  }

  cv::VideoCapture capture_;
  int bits_ = 8;
};

}  // namespace
}  // namespace twistbench

twistbench::VideoDevice* twistbench_open_video(const char* path) {
  auto video = std::make_unique<twistbench::OpenCvVideo>();
  return video->open(path) ? video.release() : nullptr;
}
