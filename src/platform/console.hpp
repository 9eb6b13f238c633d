#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Data goes to standard output; everything else here goes to standard error, with control characters made visible.
namespace twistbench {

// Those of `main` after the program's name, in UTF-8.
std::vector<std::string> program_arguments(int count, char** arguments);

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
// On Windows those are Ctrl-C, Ctrl-Break, the closing of the console's window, logging off, and going to sleep.
void stop_on_signals();
// They end the process at once, with status 128 + n.
void exit_on_signals();

// Meanwhile Windows does not go to sleep, and a click in the console does not hold the program up.
void keep_awake(bool is_needed);

}  // namespace twistbench
