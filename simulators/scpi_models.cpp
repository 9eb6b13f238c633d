#include "simulators/scpi_models.hpp"

#include <map>

namespace twistbench::simulated {
namespace {

using Headers = std::set<std::string>;

Headers with(Headers base, Headers more) {
  base.merge(more);
  return base;
}

std::map<std::string, ScpiModel> make_models() {
  const Headers common{"FUNC:SHAP", "FREQ", "VOLT", "VOLT:OFFS", "SYST:ERR"};
  const Headers keysight =
      with(common, {"FUNC", "VOLT:UNIT", "OUTP", "OUTP:LOAD", "VOLT:HIGH", "VOLT:LOW", "FUNC:SQU:DCYC", "APPL"});
  const Headers keysight_stored{"AM:STAT",        "FM:STAT",        "SWE:STAT",       "BURS:STAT",      "BURS:MODE",
                                "BURS:NCYC",      "BURS:INT:PER",   "FUNC:RAMP:SYMM", "PULS:PER",       "FUNC:PULS:PER",
                                "FUNC:PULS:HOLD", "FUNC:PULS:WIDT", "FUNC:PULS:DCYC", "FUNC:PULS:TRAN", "TRIG:SOUR",
                                "OUTP:TRIG",      "SYST:COMM:RLST", "SYST:BEEP",      "SYST:BEEP:STAT", "DISP",
                                "DISP:TEXT",      "DISP:TEXT:CLE"};
  const Headers tektronix = with(common, {"FUNC", "OUTP"});
  const Headers tektronix_stored{"AM:STAT", "FM:STAT", "BURS:STAT", "FREQ:MODE"};
  const ScpiModel rigol{.identity = "Rigol Technologies,DG1062Z,DG1ZA000000001,03.01.12",
                        .channels = 2,
                        .numbers_channels = true,
                        .lowest_vpp = 0.002,
                        .digits = 5,
                        .words_for_switch = true,
                        .headers = with(keysight, {"OUTP:IMP"}),
                        .stored_headers = {"MOD", "BURS", "SWE:STAT"}};
  ScpiModel rigol_dg4000 = rigol;
  rigol_dg4000.identity = "Rigol Technologies,DG4162,DG4E000000001,00.01.09";
  rigol_dg4000.high_z_reply = "INFINITY";
  return {
      {"keysight-33120a",
       {.identity = "HEWLETT-PACKARD,33120A,0,7.0-5.0-1.0",
        .lowest_vpp = 0.1,
        .digits = 3,
        .line_end = "\r\n",
        .plus_sign = true,

        .headers = with(common, {"VOLT:UNIT", "OUTP:LOAD", "PULS:DCYC", "APPL"}),
        .stored_headers = {"AM:STAT", "FM:STAT", "BM:STAT", "SWE:STAT", "SYST:BEEP", "SYST:REM", "SYST:LOC"}}},
      {"keysight-33220a",
       {.identity = "Agilent Technologies,33220A,MY00000001,2.02-2.02-22-2",
        .lowest_vpp = 0.02,
        .digits = 4,
        .reply_decimals = 13,
        .plus_sign = true,
        .headers = keysight,
        .stored_headers = keysight_stored}},
      {"keysight-33500",
       {.identity = "Agilent Technologies,33522B,MY00000001,3.05-1.19-2.00-52-00",
        .channels = 2,
        .numbers_channels = true,
        .lowest_vpp = 0.002,
        .reply_decimals = 15,
        .plus_sign = true,
        .headers = keysight,
        .stored_headers = with(keysight_stored, {"SUM:STAT"})}},
      {"rigol-dg", rigol},
      {"rigol-dg4000", rigol_dg4000},
      {"tektronix-afg",
       {.identity = "TEKTRONIX,AFG3022C,C000001,SCPI:99.0 FV:3.2.3",
        .channels = 2,
        .numbers_channels = true,
        .lowest_vpp = 0.02,
        .digits = 4,
        .reply_decimals = 4,
        .refuses_out_of_range = true,
        .headers = with(tektronix, {"VOLT:UNIT", "OUTP:IMP"}),
        .stored_headers = tektronix_stored}},
      {"tektronix-afg1000",
       {.identity = "TEKTRONIX,AFG1022,0000001,SCPI:99.0 FV:V1.2.3",
        .channels = 2,
        .numbers_channels = true,
        .lowest_vpp = 0.002,
        .digits = 4,
        .headers = tektronix,
        .stored_headers = tektronix_stored}},
  };
}

}  // namespace

const ScpiModel* find_scpi_model(const std::string& name) {
  static const std::map<std::string, ScpiModel> models = make_models();
  const auto found = models.find(name);
  return found == models.end() ? nullptr : &found->second;
}

}  // namespace twistbench::simulated
