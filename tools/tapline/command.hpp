#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

// Only the files that use CLI11 include it, because it takes several seconds to compile.
namespace CLI { // NOLINT(readability-identifier-naming)
class App;
class Option;
} // namespace CLI

namespace tapline::harness {}

namespace tapline::cli {

using namespace harness;

/// The exit status for wrong input or a wrong call.
inline constexpr int wrong_call = 2;

/// An option that was just added, for its further rules. Another option is named as in "--filter", and must
/// have been added before.
class Option {
public:
    explicit Option(CLI::Option* option) : option_(option) {}

    Option required() const;
    Option exactly(int values) const;
    Option needs(const std::string& other) const;
    Option excludes(const std::vector<std::string>& others) const;
    Option one_of(const std::vector<std::string>& choices) const;

private:
    CLI::Option* option_;
};

/// The program, or one of its commands, while its options are being declared. An option whose name has no
/// dash is a positional argument. `type` stands for the value in the help.
class Command {
public:
    /// Runs a command, and returns the exit status. It throws if the call was wrong.
    using Action = std::function<int()>;
    /// Stores an option's value. It returns an empty text, or else what the option takes, as in "takes a
    /// path".
    using Taker = std::function<std::string(const std::string&)>;

    /// Parsing puts the action of the command that was named into `chosen`.
    Command(CLI::App& app, Action& chosen) : app_(&app), chosen_(&chosen) {}

    Command add_command(const std::string& name, const std::string& help) const;
    /// Adds a command that only groups others, one of which must be named.
    Command add_group(const std::string& name, const std::string& help) const;
    /// Leaves this command out of the help, the man page and the completions.
    void hide() const;

    void runs(const Action& action) const;
    /// Makes `action` the command's work, and returns the arguments that it will get, for options to fill.
    template <typename Arguments>
    Arguments& runs(int (*action)(const Arguments&)) const {
        const auto arguments = std::make_shared<Arguments>();
        runs([action, arguments] { return action(*arguments); });
        return *arguments;
    }

    Option flag(const std::string& name, bool& is_given, const std::string& help) const;
    /// Takes any text, also an empty one.
    Option text(const std::string& name, const std::string& type, std::string& text,
                const std::string& help) const;
    /// Takes a text that is not empty.
    Option word(const std::string& name, const std::string& type, std::string& word,
                const std::string& help) const;
    Option path(const std::string& name, const std::string& type, std::filesystem::path& path,
                const std::string& help) const;
    Option value(const std::string& name, const std::string& type, const std::string& help,
                 const Taker& take) const;
    /// Takes one value each time that it is given.
    Option repeated(const std::string& name, const std::string& type, std::vector<std::string>& values,
                    const std::string& help) const;
    /// These two take any number of positional arguments.
    Option texts(const std::string& name, std::vector<std::string>& texts, const std::string& help) const;
    Option paths(const std::string& name, std::vector<std::filesystem::path>& paths,
                 const std::string& help) const;

    const CLI::App& app() const { return *app_; }

private:
    CLI::App* app_;
    Action* chosen_;
};

bool is_hidden(const CLI::App& command);

/// Has `add_commands` declare the commands, reads the arguments, and runs the command that they name.
/// Returns the exit status, and throws if the call was wrong.
int run_command_line(int argc, char** argv, void (*add_commands)(Command));

} // namespace tapline::cli
