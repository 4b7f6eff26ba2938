#include "command.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/version.hpp>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

namespace tapline::cli {
namespace {

void require_known_command(const CLI::App& program, const std::string& name) {
    std::vector<std::string> listed;
    for (const CLI::App* command : program.get_subcommands({})) {
        if (command->get_name() == name) {
            return;
        }
        if (!is_hidden(*command)) {
            listed.push_back(command->get_name());
        }
    }
    throw std::runtime_error(fmt::format("unknown command '{}'; {}", name, suggest(name, listed)));
}

} // namespace

bool is_hidden(const CLI::App& command) {
    return command.get_group().empty();
}

Option Option::required() const {
    return Option(option_->required());
}

Option Option::exactly(int values) const {
    return Option(option_->expected(values));
}

Option Option::needs(const std::string& other) const {
    return Option(option_->needs(other));
}

Option Option::excludes(const std::vector<std::string>& others) const {
    for (const std::string& other : others) {
        option_->excludes(other);
    }
    return *this;
}

Option Option::one_of(const std::vector<std::string>& choices) const {
    return Option(option_->check(CLI::IsMember(choices)));
}

Command Command::add_command(const std::string& name, const std::string& help) const {
    return {*app_->add_subcommand(name, help), *chosen_};
}

Command Command::add_group(const std::string& name, const std::string& help) const {
    return {*app_->add_subcommand(name, help)->require_subcommand(1), *chosen_};
}

void Command::hide() const {
    app_->group("");
}

void Command::runs(const Action& action) const {
    app_->callback([chosen = chosen_, action] { *chosen = action; });
}

Option Command::flag(const std::string& name, bool& is_given, const std::string& help) const {
    return Option(app_->add_flag(name, is_given, help));
}

Option Command::text(const std::string& name, const std::string& type, std::string& text,
                     const std::string& help) const {
    return Option(app_->add_option(name, text, help)->type_name(type));
}

Option Command::word(const std::string& name, const std::string& type, std::string& word,
                     const std::string& help) const {
    return value(name, type, help, [&word](const std::string& given) {
        word = given;
        return given.empty() ? "takes some text" : "";
    });
}

Option Command::path(const std::string& name, const std::string& type, std::filesystem::path& path,
                     const std::string& help) const {
    return value(name, type, help, [&path](const std::string& given) {
        path = given;
        return given.empty() ? "takes a path" : "";
    });
}

Option Command::value(const std::string& name, const std::string& type, const std::string& help,
                      const Taker& take) const {
    const auto store = [name, take](const std::string& given) {
        if (const std::string problem = take(given); !problem.empty()) {
            throw CLI::ValidationError(fmt::format("{} {}, not '{}'", name, problem, given));
        }
    };
    return Option(app_->add_option_function<std::string>(name, store, help)->type_name(type));
}

Option Command::repeated(const std::string& name, const std::string& type, std::vector<std::string>& values,
                         const std::string& help) const {
    return Option(
        app_->add_option(name, values, help + "; may be repeated")->type_name(type)->allow_extra_args(false));
}

Option Command::texts(const std::string& name, std::vector<std::string>& texts,
                      const std::string& help) const {
    return Option(app_->add_option(name, texts, help));
}

Option Command::paths(const std::string& name, std::vector<std::filesystem::path>& paths,
                      const std::string& help) const {
    const auto store = [&paths](const std::vector<std::string>& given) {
        paths.assign(given.begin(), given.end());
    };
    return Option(app_->add_option_function<std::vector<std::string>>(name, store, help)->type_name(""));
}

int run_command_line(int argc, char** argv, void (*add_commands)(Command)) {
    CLI::App program("Renders audio graphs with bit-identical results on every machine, and compares them "
                     "with stored results (goldens).",
                     "tapline");
    program.set_version_flag("--version", "tapline " TAPLINE_VERSION);
    program.require_subcommand(0, 1);
    program.footer("Exit status: 0 all passed, 1 a test failed, 2 the input or the call was wrong.");
    Command::Action chosen;
    add_commands({program, chosen});

    const bool names_command = argc > 1 && argv[1][0] != '-';
    if (names_command) {
        require_known_command(program, argv[1]);
    }
    try {
        program.parse(argc, argv);
    } catch (const CLI::Success& request) {
        return program.exit(request);
    } catch (const CLI::ParseError& error) {
        throw std::runtime_error(fmt::format("{}; see `tapline{} --help`", error.what(),
                                             names_command ? std::string{" "} + argv[1] : ""));
    }
    if (!chosen) {
        fmt::print(stderr, "{}", program.help());
        return wrong_call;
    }
    // A wrong TAPLINE_SIMD is a wrong call, so it throws here and not in each scenario.
    simd_path();
    return chosen();
}

} // namespace tapline::cli
