#include "simulators/scpi_models.hpp"

#include <map>

namespace twistbench::simulated {
namespace {

using Headers = std::set<std::string>;

using ModeCommands = std::map<std::string, ScpiModeCommand>;

template <class Collection>
Collection with(Collection base, std::type_identity_t<Collection> more) {
  base.merge(more);
  return base;
}

std::map<std::string, ScpiModel> make_models() {
  const Headers common{"FUNC:SHAP", "FREQ", "VOLT", "VOLT:OFFS", "SYST:ERR"};
  const Headers keysight =
      with(common, {"FUNC", "VOLT:UNIT", "OUTP", "OUTP:LOAD", "VOLT:HIGH", "VOLT:LOW", "FUNC:SQU:DCYC", "APPL"});
  const Headers keysight_stored{"BURS:MODE",     "BURS:NCYC",      "BURS:INT:PER",   "FUNC:RAMP:SYMM", "PULS:PER",
                                "FUNC:PULS:PER", "FUNC:PULS:HOLD", "FUNC:PULS:WIDT", "FUNC:PULS:DCYC", "FUNC:PULS:TRAN",
                                "TRIG:SOUR",     "OUTP:TRIG",      "SYST:COMM:RLST", "SYST:BEEP",      "SYST:BEEP:STAT",
                                "DISP",          "DISP:TEXT",      "DISP:TEXT:CLE"};
  const Headers tektronix = with(common, {"FUNC", "OUTP"});
  const ModeCommands basic_modes{{"AM:STAT", {{"am"}}}, {"FM:STAT", {{"fm"}}}, {"FSK:STAT", {{"fsk"}}}};
  const ModeCommands usual_modes =
      with(basic_modes, {{"PM:STAT", {{"pm"}}}, {"PWM:STAT", {{"pwm"}}}, {"BURS:STAT", {{"burst"}}}});
  const ModeCommands keysight_modes = with(usual_modes, {{"SWE:STAT", {{"sweep"}}}});
  const ModeCommands one_channel_33500_modes = with(
      keysight_modes, {{"BPSK:STAT", {{"psk"}}}, {"SUM:STAT", {{"sum"}}}, {"FREQ:MODE", {{"list"}, "LIST", "CW"}}});
  const ModeCommands tektronix_modes = with(usual_modes, {{"FREQ:MODE", {{"sweep"}, "SWE", "CW"}}});
  const ModeCommands rigol_modes{{"MOD:STAT", {{"am", "fm", "pm", "pwm", "ask", "fsk", "psk"}}},
                                 {"BURS:STAT", {{"burst"}}},
                                 {"SWE:STAT", {{"sweep"}}},
                                 {"COUP:STAT", {{"amplitude-coupling"}, "", "", true}},
                                 {"COUP:FREQ:STAT", {{"frequency-coupling"}, "", "", true}},
                                 {"COUP:PHAS:STAT", {{"phase-coupling"}, "", "", true}}};
  const ScpiModel rigol{.identity = "Rigol Technologies,DG1062Z,DG1ZA000000001,03.01.12",
                        .channels = 2,
                        .numbers_channels = true,
                        .lowest_vpp = 0.002,
                        .digits = 5,
                        .words_for_switch = true,
                        .headers = with(keysight, {"OUTP:IMP"}),
                        .stored_headers = {},
                        .mode_commands = with(rigol_modes, {{"HARM:STAT", {{"harmonics"}}},
                                                            {"SUM:STAT", {{"sum"}}},
                                                            {"TRACK", {{"tracking"}, "", "", true}}})};
  const ScpiModel keysight_33511{.identity = "Agilent Technologies,33511B,MY00000001,3.05-1.19-2.00-52-00",
                                 .numbers_channels = true,
                                 .lowest_vpp = 0.002,
                                 .reply_decimals = 15,
                                 .plus_sign = true,
                                 .headers = keysight,
                                 .stored_headers = keysight_stored,
                                 .mode_commands = one_channel_33500_modes};
  ScpiModel keysight_33522 = keysight_33511;
  keysight_33522.identity = "Agilent Technologies,33522B,MY00000001,3.05-1.19-2.00-52-00";
  keysight_33522.channels = 2;
  keysight_33522.mode_commands.insert({{"COMB:FEED", {{"combine"}, "CH2", "NONE"}},
                                       {"TRAC", {{"tracking"}, "ON", "OFF"}},
                                       {"FREQ:COUP:STAT", {{"frequency-coupling"}, "", "", true}},
                                       {"VOLT:COUP:STAT", {{"amplitude-coupling"}, "", "", true}}});
  ScpiModel rigol_dg4000 = rigol;
  rigol_dg4000.identity = "Rigol Technologies,DG4162,DG4E000000001,00.01.09";
  rigol_dg4000.high_z_reply = "INFINITY";
  rigol_dg4000.mode_commands = with(rigol_modes, {{"OUTP:NOIS", {{"noise"}}}});
  const auto named = [](ScpiModel model, const char* identity) {
    model.identity = identity;
    return model;
  };
  ScpiModel keysight_33250 = named(keysight_33511, "Agilent Technologies,33250A,0,2.04-1.01-2.00-03-2");
  keysight_33250.numbers_channels = false;
  keysight_33250.lowest_vpp = 0.02;
  keysight_33250.digits = 4;
  keysight_33250.mode_commands = with(basic_modes, {{"BURS:STAT", {{"burst"}}}, {"SWE:STAT", {{"sweep"}}}});
  ScpiModel rigol_pro = named(rigol, "RIGOL TECHNOLOGIES,DG822 Pro,DG8P000000001,00.01.00");
  rigol_pro.words_for_switch = false;
  rigol_pro.headers = keysight;
  rigol_pro.mode_commands.erase("MOD:STAT");
  rigol_pro.mode_commands.merge(with(usual_modes, {{"ASK:STAT", {{"ask"}}}, {"PSK:STAT", {{"psk"}}}}));
  ScpiModel rigol_dg1022 = named(rigol_dg4000, "RIGOL TECHNOLOGIES,DG1022 ,DG1D144904270,,00.03.00.09.00.02.11");
  rigol_dg1022.wire = Wire::kUsbtmc;
  rigol_dg1022.numbers_channels = false;
  rigol_dg1022.suffixes_channel = true;
  rigol_dg1022.highest_on_second = 6;
  rigol_dg1022.high_z_reply = "Infinity";
  rigol_dg1022.mode_commands =
      with(keysight_33250.mode_commands, {{"PM:STAT", {{"pm"}}}, {"COUP", {{"frequency-coupling"}, "", "", true}}});
  for (auto& [header, command] : rigol_dg1022.mode_commands) command.is_shared = true;
  return {
      {"keysight-33250a", keysight_33250},
      {"keysight-33600a", named(keysight_33522, "Agilent Technologies,33622A,MY59002437,A.02.03-3.15-03-64-02")},
      {"keysight-edu33210",
       named(keysight_33522, "Keysight Technologies,EDU33212A,CN63210021,K-01.03.04-01.00-01.04-01.00-01.00")},
      {"rigol-dg-pro", rigol_pro},
      {"rigol-dg1022", rigol_dg1022},
      {"keysight-33120a",
       {.identity = "HEWLETT-PACKARD,33120A,0,7.0-5.0-1.0",
        .wire = Wire::kSerial,
        .lowest_vpp = 0.1,
        .digits = 3,
        .line_end = "\r\n",
        .plus_sign = true,

        .headers = with(common, {"VOLT:UNIT", "OUTP:LOAD", "PULS:DCYC", "APPL"}),
        .stored_headers = {"SYST:BEEP", "SYST:REM", "SYST:LOC"},
        .mode_commands = with(basic_modes, {{"BM:STAT", {{"burst"}}}, {"SWE:STAT", {{"sweep"}}}})}},
      {"keysight-33220a",
       {.identity = "Agilent Technologies,33220A,MY00000001,2.02-2.02-22-2",
        .lowest_vpp = 0.02,
        .digits = 4,
        .reply_decimals = 13,
        .plus_sign = true,
        .headers = keysight,
        .stored_headers = keysight_stored,
        .mode_commands = keysight_modes}},
      {"keysight-33500", keysight_33522},
      {"keysight-33511b", keysight_33511},
      {"rigol-dg", rigol},
      {"rigol-dg4000", rigol_dg4000},
      {"tektronix-afg",
       {.identity = "TEKTRONIX,AFG3022C,C000001,SCPI:99.0 FV:3.2.3",
        .wire = Wire::kUsbtmc,
        .channels = 2,
        .numbers_channels = true,
        .lowest_vpp = 0.02,
        .digits = 4,
        .reply_decimals = 4,
        .refuses_out_of_range = true,
        .headers = with(tektronix, {"VOLT:UNIT", "OUTP:IMP"}),
        .stored_headers = {},
        .mode_commands = with(tektronix_modes, {{"COMB:FEED", {{"noise"}, "\"NOIS\"", "\"\""}},
                                                {"FREQ:CONC:STAT", {{"frequency-coupling"}}},
                                                {"VOLT:CONC:STAT", {{"amplitude-coupling"}}}})}},
      {"tektronix-afg1000",
       {.identity = "TEKTRONIX,AFG1022,0000001,SCPI:99.0 FV:V1.2.3",
        .wire = Wire::kUsbtmc,
        .channels = 2,
        .numbers_channels = true,
        .lowest_vpp = 0.002,
        .digits = 4,
        .headers = tektronix,
        .stored_headers = {},
        .mode_commands = with(tektronix_modes, {{"ASK:STAT", {{"ask"}}}, {"PSK:STAT", {{"psk"}}}})}},
  };
}

}  // namespace

const ScpiModel* find_scpi_model(const std::string& name) {
  static const std::map<std::string, ScpiModel> models = make_models();
  const auto found = models.find(name);
  return found == models.end() ? nullptr : &found->second;
}

}  // namespace twistbench::simulated
