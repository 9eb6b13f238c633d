#include "src/store/run_capture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "analysis/errors.hpp"
#include "analysis/tomography/analyser.hpp"
#include "src/limits.hpp"
#include "src/store/run_folder.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

void add_visit(const VisitRecord& visit, const fs::path& run, CapturePoint& point, Capture& capture) {
  const SettleRecord before = point.label.settling.value_or(SettleRecord{});
  point.label = {
      visit.point, visit.voltage, visit.input,
      SettleRecord{std::max(before.seconds, visit.settling.seconds), before.timed_out || visit.settling.timed_out}};
  for (const FrameRecord& frame : visit.frames) {
    point.frames.push_back({.setting = frame.setting,
                            .passed = passed_state(frame.waveplate, frame.polarizer, frame.retardance),
                            .waveplate = frame.waveplate,
                            .retardance = frame.retardance,
                            .files = {run / frame.file},
                            .exposure_s = frame.exposure_s,
                            .saturation = frame.saturation,
                            .dark = capture.add_dark({{run / frame.dark}})});
  }
}

void describe_sittings(const RunHeader& header, Findings& findings) {
  for (const Sitting& sitting : header.sittings) {
    findings.provenance.emplace_back(&sitting == header.sittings.data() ? "Started" : "Resumed",
                                     sitting.started + " by " + sitting.program);
    findings.provenance.insert(findings.provenance.end(), sitting.instruments.begin(), sitting.instruments.end());
    if (!sitting.notes.empty()) findings.provenance.emplace_back("Notes", sitting.notes);
    if (sitting.temperature_c)
      findings.provenance.emplace_back("Temperature", fmt::format("{} °C", *sitting.temperature_c));
    if (!sitting.outcome.empty()) findings.provenance.emplace_back("Outcome", sitting.outcome);
  }
}

}  // namespace

Capture read_run(const fs::path& run) {
  const RunHeader header = read_run_header(run);
  Capture capture;
  capture.dark_known = capture.is_run = true;
  capture.mosaic = header.mosaic;
  Findings& findings = capture.findings;
  findings.simulated = header.simulated;
  findings.provenance.emplace_back("Run", run.string());
  findings.calibration = header.calibration;
  findings.provenance.emplace_back("Calibration", header.calibration ? describe(*header.calibration) : "none was used");
  if (!header.simulated_sample.empty()) findings.provenance.emplace_back("Sample", header.simulated_sample);
  findings.simulated_sample = header.simulated_sample;
  describe_sittings(header, findings);

  std::map<int, CapturePoint> points;
  const StoredVisits stored = read_visits(run);
  for (const auto& [file, reason] : stored.damaged) findings.problems.push_back(reason);
  for (const auto& [number, visit] : stored.visits) {
    add_visit(visit, run, points[visit.point], capture);
    const std::vector<fs::path>& files = stored.files.at(number);
    for (const fs::path& copy : std::span(files).subspan(1))
      findings.notes.push_back(fmt::format("{} is a duplicate record of the visit in {}, and was left out.",
                                           copy.string(), files.front().string()));
  }
  std::vector<std::string> unsettled;
  for (auto& [number, point] : points) {
    if (std::ssize(point.frames) != header.frames_per_point) continue;
    if (point.label.settling->timed_out) unsettled.push_back(point.label.describe());
    capture.points.push_back(std::move(point));
  }
  if (capture.points.empty()) {
    throw InputError(
        fmt::format("{}: the run has no finished point. {}", run.string(), join_some(findings.problems, 3)));
  }
  if (std::ssize(capture.points) < header.points) {
    findings.warnings.push_back(
        fmt::format("the run is partial: {} of its {} points are finished", capture.points.size(), header.points));
  }
  if (!unsettled.empty()) {
    findings.warnings.push_back("settling timed out, so perhaps the polarization was still moving at: " +
                                join_some(unsettled));
  }
  return capture;
}

}  // namespace twistbench
