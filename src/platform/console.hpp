#pragma once

#include <optional>
#include <string>
#include <string_view>

// Data goes to standard output; everything else here goes to standard error, with control characters made visible.
namespace twistbench {

// Throws if the data cannot be written.
void print_data(std::string_view text);

void say(std::string_view message);
void warn(std::string_view message);
// For a host, such as Python, that shows the findings itself. `say` and `show_status` then write nothing.
void silence_console();
// For what nobody may overlook.
void shout(std::string_view message);

bool console_is_terminal();
// A line that stays under the messages until it is replaced; an empty one removes it. Terminals only.
void show_status(std::string_view line);

// A line from standard input, or nothing at its end. Throws Stopped if a stop is requested meanwhile.
std::optional<std::string> read_line();

// From here on SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE and their like request a stop instead of ending the process.
void stop_on_signals();
// They end the process at once, with status 128 + n.
void exit_on_signals();

}  // namespace twistbench
