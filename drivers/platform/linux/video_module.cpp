#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <array>
#include <map>
#include <memory>
#include <opencv2/core.hpp>
#include <opencv2/videoio.hpp>

#include "drivers/camera/video_device.hpp"

namespace twistbench {
namespace {

__u32 control_id(const std::string& name) {
  static const std::map<std::string, __u32> ids{{"EXPOSURE_AUTO", V4L2_CID_EXPOSURE_AUTO},
                                                {"EXPOSURE_ABSOLUTE", V4L2_CID_EXPOSURE_ABSOLUTE},
                                                {"EXPOSURE_AUTO_PRIORITY", V4L2_CID_EXPOSURE_AUTO_PRIORITY},
                                                {"AUTOGAIN", V4L2_CID_AUTOGAIN},
                                                {"AUTOBRIGHTNESS", V4L2_CID_AUTOBRIGHTNESS},
                                                {"AUTO_WHITE_BALANCE", V4L2_CID_AUTO_WHITE_BALANCE},
                                                {"HUE_AUTO", V4L2_CID_HUE_AUTO},
                                                {"ISO_SENSITIVITY_AUTO", V4L2_CID_ISO_SENSITIVITY_AUTO},
                                                {"FOCUS_AUTO", V4L2_CID_FOCUS_AUTO},
                                                {"WIDE_DYNAMIC_RANGE", V4L2_CID_WIDE_DYNAMIC_RANGE},
                                                {"IMAGE_STABILIZATION", V4L2_CID_IMAGE_STABILIZATION},
                                                {"SCENE_MODE", V4L2_CID_SCENE_MODE},
                                                {"COLORFX", V4L2_CID_COLORFX},
                                                {"POWER_LINE_FREQUENCY", V4L2_CID_POWER_LINE_FREQUENCY},
                                                {"SHARPNESS", V4L2_CID_SHARPNESS},
                                                {"BACKLIGHT_COMPENSATION", V4L2_CID_BACKLIGHT_COMPENSATION},
                                                {"GAMMA", V4L2_CID_GAMMA},
                                                {"CONTRAST", V4L2_CID_CONTRAST},
                                                {"BRIGHTNESS", V4L2_CID_BRIGHTNESS},
                                                {"GAIN", V4L2_CID_GAIN},
                                                {"ANALOGUE_GAIN", V4L2_CID_ANALOGUE_GAIN},
                                                {"DIGITAL_GAIN", V4L2_CID_DIGITAL_GAIN},
                                                {"HFLIP", V4L2_CID_HFLIP},
                                                {"VFLIP", V4L2_CID_VFLIP}};
  return ids.at(name);
}

// Frames come through OpenCV. It knows few of the controls and none of their ranges, so those go to the kernel.
class OpenCvVideo : public VideoDevice {
 public:
  OpenCvVideo() = default;
  OpenCvVideo(const OpenCvVideo&) = delete;
  OpenCvVideo& operator=(const OpenCvVideo&) = delete;
  ~OpenCvVideo() override {
    capture_.release();
    if (format_as_found_) ask(VIDIOC_S_FMT, *format_as_found_);
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  bool open(const char* path) {
    descriptor_ = ::open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (descriptor_ < 0) return false;
    format_as_found_ = format();
    if (!capture_.open(path, cv::CAP_V4L2)) return false;
    capture_.set(cv::CAP_PROP_BUFFERSIZE, 1);
    // OpenCV tries colour formats first, and would convert even grey ones to 8-bit BGR.
    for (const int grey : {cv::VideoWriter::fourcc('Y', '1', '6', ' '), cv::VideoWriter::fourcc('G', 'R', 'E', 'Y')}) {
      if (!capture_.set(cv::CAP_PROP_FOURCC, grey) || static_cast<int>(capture_.get(cv::CAP_PROP_FOURCC)) != grey)
        continue;
      bits_ = (grey & 0xFF) == 'Y' ? 16 : 8;
      return capture_.set(cv::CAP_PROP_CONVERT_RGB, 0);
    }
    return true;
  }

  std::optional<Range> range(const std::string& control) override {
    v4l2_queryctrl query{};
    query.id = control_id(control);
    if (!ask(VIDIOC_QUERYCTRL, query) || (query.flags & V4L2_CTRL_FLAG_DISABLED) != 0) return std::nullopt;
    return Range{query.minimum, query.maximum, std::max(query.step, 1)};
  }

  std::optional<std::string> get(const std::string& name) override {
    v4l2_control control{control_id(name), 0};
    if (!range(name) || !ask(VIDIOC_G_CTRL, control)) return std::nullopt;
    return std::to_string(control.value);
  }

  void set(const std::string& name, const std::string& value) override {
    v4l2_control control{control_id(name), std::stoi(value)};
    ask(VIDIOC_S_CTRL, control);
  }

  std::vector<Size> sizes() override {
    std::vector<Size> found;
    v4l2_frmsizeenum entry{};
    entry.pixel_format = format().value_or(v4l2_format{}).fmt.pix.pixelformat;
    for (; ask(VIDIOC_ENUM_FRAMESIZES, entry); ++entry.index) {
      const bool listed = entry.type == V4L2_FRMSIZE_TYPE_DISCRETE;
      found.push_back({static_cast<int>(listed ? entry.discrete.width : entry.stepwise.max_width),
                       static_cast<int>(listed ? entry.discrete.height : entry.stepwise.max_height)});
      if (!listed) break;
    }
    if (found.empty() && format_as_found_)
      found.push_back(
          {static_cast<int>(format_as_found_->fmt.pix.width), static_cast<int>(format_as_found_->fmt.pix.height)});
    return found;
  }

  // OpenCV keeps to 640 x 480 until it has both.
  void set_size(Size size) override {
    capture_.set(cv::CAP_PROP_FRAME_WIDTH, size[0]);
    capture_.set(cv::CAP_PROP_FRAME_HEIGHT, size[1]);
  }

  std::optional<double> frame_interval_s() override {
    v4l2_streamparm parameters{};
    parameters.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    const v4l2_fract& interval = parameters.parm.capture.timeperframe;
    if (!ask(VIDIOC_G_PARM, parameters) || interval.numerator == 0 || interval.denominator == 0) return std::nullopt;
    return static_cast<double>(interval.numerator) / interval.denominator;
  }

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
  template <class Argument>
  bool ask(unsigned long request, Argument& argument) const {
    return ::ioctl(descriptor_, request, &argument) == 0;
  }

  std::optional<v4l2_format> format() const {
    v4l2_format present{};
    present.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    return ask(VIDIOC_G_FMT, present) ? std::optional(present) : std::nullopt;
  }

  int descriptor_ = -1;
  std::optional<v4l2_format> format_as_found_;
  cv::VideoCapture capture_;
  int bits_ = 8;
};

}  // namespace
}  // namespace twistbench

twistbench::VideoDevice* twistbench_open_video(const char* path) {
  auto video = std::make_unique<twistbench::OpenCvVideo>();
  return video->open(path) ? video.release() : nullptr;
}
