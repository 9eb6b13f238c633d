// What release 17a8954 offered in place of Sample. Nothing in the program uses it.
#include "analysis/model/sample.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {

struct RegionResponse::Model {
  Sample sample;
  Vrms at_leads;
};

RegionResponse::RegionResponse(const Cell& cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method,
                               const Footprints& regions, ResponseTable::Fineness fineness)
    : model_(std::make_shared<const Model>(
          Model{{cell, wavelength_nm, {method, has_many_twists(cell.plate, regions), fineness}}, at_leads})) {}

void RegionResponse::follow(const Cell& cell) {
  model_ = std::make_shared<const Model>(Model{model_->sample.with(cell), model_->at_leads});
}

StokesTransfer RegionResponse::mean_over(std::span<const SliceSample> samples, double hours) {
  hours_ = hours;
  return model_->sample.under({model_->at_leads, {}, hours}).transfer(samples);
}

std::set<Finding> RegionResponse::findings() const {
  return hours_ ? model_->sample.under({model_->at_leads, {}, *hours_}).findings() : std::set<Finding>{};
}

Prediction predict_regions(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                           const PredictionMethod& method, const Footprints& regions) {
  Prediction prediction;
  prediction.transfers.resize(voltages.size());
  std::vector<std::set<Finding>> findings(voltages.size());
  parallel_for(voltages.size(), [&](std::size_t i) {
    const SampleResponse response =
        Sample(cell, wavelength_nm, {method, has_many_twists(cell.plate, regions)}).under({voltages[i]});
    for (int region = 0; region < regions.count(cell.plate); ++region)
      prediction.transfers[i].push_back(response.transfer(regions.samples(cell.plate, region)));
    findings[i] = response.findings();
  });
  std::set<Finding> distinct;
  for (std::set<Finding>& some : findings) distinct.merge(some);
  prediction.findings.assign(distinct.begin(), distinct.end());
  return prediction;
}

}  // namespace twistbench
