#pragma once

#include "drivers/transport/dialogue.hpp"

namespace twistbench {

// Thorlabs' LCC25 and SC10 echo each command, give any value, and end with a prompt.
class PromptDialogue {
 public:
  // `model` is a word that the identity must hold.
  PromptDialogue(std::shared_ptr<Transport> transport, const std::string& identity_request, std::string model,
                 DriverContext context);

  std::string identity();
  // Each is an exchange of its own, with retries. A value that is not as wanted is an InstrumentError.
  double read(const std::string& name);
  void expect(const std::string& name, double value, const char* complaint = "it was clipped, refused or changed");
  void set(const std::string& name, double value);

  // For use inside an attempt.
  std::string ask(const std::string& command);
  double ask_number(const std::string& name);
  Dialogue& dialogue() { return dialogue_; }

 private:
  void read_back(const std::string& name, double value, const char* complaint);

  std::string model_;
  Dialogue dialogue_;
};

}  // namespace twistbench
